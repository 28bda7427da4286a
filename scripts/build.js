// Compiles the source into dist/ and bundles the workflows, so that no command has to do either.
const { execFileSync } = require('node:child_process');
const { rmSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { ROOT, BUILD_STAMP, isBuilt, sourceStamp } = require('./stamps');

async function build() {
  if (process.argv.includes('--if-stale') && isBuilt()) return;
  const { bundleWorkflowCode, DefaultLogger } = require('@temporalio/worker');
  const stamp = sourceStamp();
  rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
  execFileSync(process.execPath, [require.resolve('typescript/bin/tsc')], { cwd: ROOT, stdio: 'inherit' });
  const workflowsPath = join(ROOT, 'workflows', 'index.ts');
  const { code } = await bundleWorkflowCode({ workflowsPath, logger: new DefaultLogger('WARN') });
  writeFileSync(join(ROOT, 'dist', 'workflow-bundle.js'), code);
  writeFileSync(BUILD_STAMP, stamp);
}

build().catch((error) => {
  console.error(`The build failed: ${error.message}`);
  process.exitCode = 1;
});
