// Runs Tidemark as an operator does: a worker process, and commands beside it.
const { execFile, execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const { existsSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { promisify } = require('node:util');

const BIN = join(__dirname, '..', '..', 'bin', 'tidemark.js');

const FULL_SPEED = {
  'ipf.archiver.candidate-selection.scheduler.frequency': '0s',
  'ods.purging.retention-period': '2D',
  'ods.purging.frequency': '0s',
};

/**
 * Starts each service, given as its arguments and what it logs when ready. Gives `work` a function that runs a command
 * and the services' process ids, and returns its result with the peak memory of each service.
 */
async function withServices(env, name, services, work, common = {}) {
  const flags = (settings) =>
    Object.entries({ ...FULL_SPEED, 'tidemark.name': name, ...common, ...settings }).flatMap(([key, value]) => [
      '--set',
      `${key}=${value}`,
    ]);
  const started = Object.entries(services).map(([role, [args, ready]]) => ({
    role,
    ...start([...args, ...flags()], env, ready),
  }));
  try {
    await Promise.all(started.map(({ ready }) => ready));
    const command = async (args, settings) => {
      const { stdout } = await promisify(execFile)(process.execPath, [BIN, ...args, '--json', ...flags(settings)], {
        env,
      });
      return JSON.parse(stdout);
    };
    const result = await work(command, Object.fromEntries(started.map(({ role, child }) => [role, child.pid])));
    return { result, peaksMiB: Object.fromEntries(started.map(({ role, child }) => [role, peakMiB(child.pid)])) };
  } finally {
    for (const { child } of started) child.kill('SIGTERM');
    await Promise.all(started.map(({ exited }) => exited));
  }
}

async function withWorker(env, name, work, common) {
  const { result, peaksMiB } = await withServices(env, name, { worker: [['worker'], 'Worker started'] }, work, common);
  return { result, peakMiB: peaksMiB.worker };
}

function start(args, env, readyText) {
  const profile = process.env.BENCH_PROFILE ? ['--cpu-prof', `--cpu-prof-dir=${process.env.BENCH_PROFILE}`] : [];
  const child = spawn(process.execPath, [...profile, BIN, ...args], { env, stdio: ['ignore', 'ignore', 'pipe'] });
  const exited = once(child, 'exit');
  const ready = new Promise((resolve, reject) => {
    let log = '';
    child.stderr.on('data', (text) => (log += text).includes(readyText) && resolve());
    exited.then(() => reject(new Error(`tidemark ${args[0]} ended: ${log}`)));
  });
  return { child, exited, ready };
}

/** The kernel's high-water mark on Linux. Elsewhere only the present size is to be had. */
function peakMiB(pid) {
  const status = `/proc/${pid}/status`;
  const kiB = existsSync(status)
    ? /VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8'))[1]
    : execFileSync('ps', ['-o', 'rss=', '-p', String(pid)], { encoding: 'utf8' });
  return Number(kiB) / 1024;
}

module.exports = { withServices, withWorker };
