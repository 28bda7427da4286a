const project = (name, more = {}) => ({
  displayName: name,
  testMatch: [`<rootDir>/test/${name}/**/*.test.ts`],
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  // A dynamic import names the compiled file.
  moduleNameMapper: { '^(\\.\\.?/.*)\\.js$': '$1' },
  modulePathIgnorePatterns: ['<rootDir>/dist/.*/package.json'],
  ...more,
});

// Jest runs each of these once, however many projects name it.
const servers = {
  globalSetup: '<rootDir>/test/support/start-servers.js',
  globalTeardown: '<rootDir>/test/support/stop-servers.js',
};

// Looking a global up in Jest's sandbox is slow, which tells in property tests.
const HOT_GLOBALS = ['Array', 'BigInt', 'JSON', 'Map', 'Math', 'Number', 'Object', 'Set', 'String', 'Symbol'];

module.exports = {
  testTimeout: 300_000,
  // Integration tests mostly wait for servers.
  maxWorkers: 3,
  projects: [
    project('unit', { sandboxInjectedGlobals: HOT_GLOBALS }),
    project('workflow'),
    project('replay'),
    project('local'),
    project('integration', servers),
    project('faults', {
      ...servers,
      testMatch: ['<rootDir>/test/faults/*.test.ts'],
      globals: { PROCESS_PER_COMMAND: true },
    }),
    // It has seven processes of its own to keep going, so it runs alone.
    project('campaign', { testMatch: ['<rootDir>/test/faults/campaign/*.test.ts'] }),
  ],
};
