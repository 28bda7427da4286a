// Installs Tidemark outside the checkout, from `npm pack` and from a git URL, and uses each copy as a user would.
const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { basename, join } = require('node:path');
const { pathToFileURL } = require('node:url');
const { promisify } = require('node:util');
const { ROOT } = require('./stamps');

const STEP_TIMEOUT_MS = 15 * 60 * 1000;
const folder = mkdtempSync(join(tmpdir(), 'tidemark-package-'));
// A git hook's variables would point git at the checkout's own index, and a developer's would name their servers.
const inherited = Object.entries(process.env).filter(([name]) => !/^(GIT_|TIDEMARK_(?!CACHE$|.*_BIN$))/.test(name));
const env = { ...Object.fromEntries(inherited), TIDEMARK_HOME: join(folder, 'home') };

async function run(cwd, program, ...args) {
  try {
    return (await promisify(execFile)(program, args, { cwd, env, timeout: STEP_TIMEOUT_MS })).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout ?? ''}`, { cause: error });
  }
}

const tidemark = (project, ...args) => run(project, join(project, 'node_modules', '.bin', 'tidemark'), ...args);

async function tarball() {
  const [{ filename }] = JSON.parse(await run(ROOT, 'npm', 'pack', '--json', '--pack-destination', folder));
  return join(folder, filename);
}

/** A repository of the files as they are now, committed or not. */
async function gitUrl() {
  const repository = join(folder, 'tidemark.git');
  await run(folder, 'git', 'init', '--bare', repository);
  writeFileSync(join(folder, 'ignored'), 'node_modules\n');
  const settings = ['user.name=check', 'user.email=check@localhost', `core.excludesFile=${join(folder, 'ignored')}`];
  const options = [...settings.flatMap((one) => ['-c', one]), '--git-dir', repository, '--work-tree', ROOT];
  await run(ROOT, 'git', ...options, 'add', '--all');
  await run(ROOT, 'git', ...options, 'commit', '--quiet', '--no-verify', '--no-gpg-sign', '--message', 'Check');
  return `git+${pathToFileURL(repository)}`;
}

async function install(name, source) {
  const project = join(folder, name);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "private": true }');
  await run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', '--loglevel=error', source);

  const installed = join(project, 'node_modules', 'tidemark');
  const profile = join(installed, 'examples', 'profiles', 'overlay-or-create.json');
  assert.equal(JSON.parse(await tidemark(project, 'import', 'validate', profile, '--json')).valid, true);
  assert.match(readFileSync(join(installed, 'dist', 'workflow-bundle.js'), 'utf8'), /purgeDay/);

  copyFileSync(join(ROOT, 'test', 'package', 'consumer.mts'), join(project, 'consumer.mts'));
  const types = ['--types', 'node', '--typeRoots', join(ROOT, 'node_modules', '@types')];
  const tsc = [require.resolve('typescript/bin/tsc'), '--strict', '--module', 'node20', '--lib', 'es2023', ...types];
  await run(project, process.execPath, ...tsc, 'consumer.mts');
  await run(project, process.execPath, 'consumer.mjs');
  console.log(`From ${name}: the command runs, and a program compiles and runs against the exports.`);
  return project;
}

async function demo(project) {
  try {
    assert.equal(JSON.parse(await tidemark(project, 'demo', '--json')).vault.ok, true);
    console.log(`From ${basename(project)}: the demo runs.`);
  } finally {
    await tidemark(project, 'down');
    rmSync(env.TIDEMARK_HOME, { recursive: true, force: true });
  }
}

async function check() {
  const packed = tarball().then(async (file) => demo(await install('pack', file)));
  const cloned = gitUrl().then(async (url) => {
    const project = await install('git', url);
    // The demos would want the same ports.
    await Promise.allSettled([packed]);
    await demo(project);
  });
  // Both are left to end, so that nothing writes to the folder while it is removed.
  const outcomes = await Promise.allSettled([packed, cloned]);
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  for (const { reason } of outcomes.filter(({ status }) => status === 'rejected')) {
    console.error(reason.message);
    process.exitCode = 1;
  }
}

void check();
