// One set of real servers for all integration tests, in a home of its own.
const { mkdtempSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { startLocalServers } = require('../../dist/platform/local');

module.exports = async () => {
  const home = mkdtempSync(join(tmpdir(), 'tidemark-test-'));
  process.env.TEST_SERVERS = JSON.stringify({ home, ...(await startLocalServers({ home })) });
};
