// What a worker costs when it has nothing to do. It needs Linux, for /proc.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { table } = require('./figures');
const { withWorker } = require('./product');

const BOOKS = join(__dirname, '..', '..', 'examples', 'books.mrk');
const [SETTLING_S, MEASURED_S, TICKS_A_SECOND] = [45, 60, 100];

function cpuSeconds(pid) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13);
  return (Number(user) + Number(system)) / TICKS_A_SECOND;
}

/** The import and the type of setting start all that a worker starts only on demand. */
async function idle({ env, name }) {
  const rest = async (command, { worker }) => {
    await command(['import', 'run', BOOKS]);
    await sleep(SETTLING_S * 1000);
    const before = cpuSeconds(worker);
    await sleep(MEASURED_S * 1000);
    return (cpuSeconds(worker) - before) / MEASURED_S;
  };
  return withWorker(env, name, rest, { 'tidemark.settings.types.fee.approval': true });
}

async function measure({ inDatabase }) {
  const { result, peakMiB } = await inDatabase('idle', idle);
  return table([
    ['An idle worker', 'Share of one core', 'Peak memory, MiB'],
    ['All five systems', `${(result * 100).toFixed(1)}%`, peakMiB.toFixed(0)],
  ]);
}

module.exports = { names: ['idle'], measure };
