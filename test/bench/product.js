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

/** Gives `work` a function that runs a command, and returns its result with the worker's peak memory. */
async function withWorker(env, name, work, common = {}) {
  const flags = (settings) =>
    Object.entries({ ...FULL_SPEED, 'tidemark.name': name, ...common, ...settings }).flatMap(([key, value]) => [
      '--set',
      `${key}=${value}`,
    ]);
  const profile = process.env.BENCH_PROFILE ? ['--cpu-prof', `--cpu-prof-dir=${process.env.BENCH_PROFILE}`] : [];
  const worker = spawn(process.execPath, [...profile, BIN, 'worker', ...flags()], {
    env,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const exited = once(worker, 'exit');
  try {
    await new Promise((resolve, reject) => {
      let log = '';
      worker.stderr.on('data', (text) => (log += text).includes('Worker started') && resolve());
      exited.then(() => reject(new Error(`The worker ended: ${log}`)));
    });
    const command = async (args, settings) => {
      const { stdout } = await promisify(execFile)(process.execPath, [BIN, ...args, '--json', ...flags(settings)], {
        env,
      });
      return JSON.parse(stdout);
    };
    return { result: await work(command), peakMiB: peakMiB(worker.pid) };
  } finally {
    worker.kill('SIGTERM');
    await exited;
  }
}

/** The kernel's high-water mark on Linux. Elsewhere only the present size is to be had. */
function peakMiB(pid) {
  const status = `/proc/${pid}/status`;
  const kiB = existsSync(status)
    ? /VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8'))[1]
    : execFileSync('ps', ['-o', 'rss=', '-p', String(pid)], { encoding: 'utf8' });
  return Number(kiB) / 1024;
}

module.exports = { withWorker };
