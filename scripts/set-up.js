// Installs and builds whatever is missing or out of date. It runs before any package is there, so it uses none.
const { spawnSync } = require('node:child_process');
const { ROOT, isBuilt, isInstalled } = require('./stamps');

function step(title, remedy, program, args) {
  console.error(`${title}…`);
  if (spawnSync(program, args, { cwd: ROOT, stdio: ['ignore', 2, 2] }).status === 0) return;
  console.error(`${title} failed. ${remedy}`);
  process.exit(1);
}

const [major, minor] = process.versions.node.split('.').map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`Tidemark needs Node.js 20.19 or later, and this is ${process.versions.node}. Install a newer one.`);
  process.exit(1);
}
if (!isInstalled()) {
  const args = ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  step('Installing packages', 'Check that npm can reach its registry, then try again.', 'npm', args);
}
if (!isBuilt()) step('Building', 'See the errors above.', process.execPath, ['scripts/build.js']);
