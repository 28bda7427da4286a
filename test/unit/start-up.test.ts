import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

const MAIN = join(__dirname, '..', '..', 'dist', 'client', 'main.js');

/** The packages that the command line has loaded by the time it exits. */
function packagesLoadedBy(...args) {
  const script = `
    process.on('exit', () => require('fs').writeSync(3, Object.keys(require.cache).join('\\n')));
    require(${JSON.stringify(MAIN)}).main(${JSON.stringify(['node', 'tidemark', ...args])});`;
  const { output } = spawnSync(process.execPath, ['-e', script], { stdio: ['ignore', 'ignore', 'ignore', 'pipe'] });
  return [...new Set(String(output[3]).match(/(?<=node_modules\/)(@[^/]+\/)?[^/]+/g))];
}

test.each([[['--help']], [['purge', 'run', '--help']], [['purge', 'run', '--dryrun']]])(
  '%j answers without loading any SDK',
  (args) => expect(packagesLoadedBy(...args)).toEqual(['commander']),
);

test('a wrong setting is refused before the Temporal client, the MongoDB driver or KafkaJS is loaded', () => {
  const packages = packagesLoadedBy('purge', 'run', '--set', 'ods.purging.retention-period=0D');
  expect(packages).toContain('zod');
  expect(packages.filter((name) => /^(@temporalio\/(client|worker|proto)|mongodb|kafkajs)$/.test(name))).toEqual([]);
});
