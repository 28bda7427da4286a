// Each round imports a file with new books, new editions of earlier ones, and a record that cannot be read.
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { insist, until } = require('../patience');
const { range } = require('./documents');

const PROFILE = join(__dirname, '..', '..', '..', '..', 'examples', 'profiles', 'overlay-or-create.json');
const [NEW_BOOKS, EDITIONS] = [40, 20];
const REST_MS = 3000;

function recordsOf(round, random) {
  const books = range(NEW_BOOKS).map((n) => round * NEW_BOOKS + n);
  const again = range(EDITIONS).map(() => random.below((round + 1) * NEW_BOOKS));
  // The first book comes twice in a row, so one chunk always has a record that depends on its neighbour.
  const order = [books[0], books[0], ...random.shuffled([...books.slice(1), ...again])];
  const records = order.map((book, n) => ({ book, title: `Book ${book} of file ${round} at ${n}` }));
  return round % 2 === 0 ? records.toSpliced(random.between(2, records.length), 0, { isBroken: true }) : records;
}

function textOf({ book, title, isBroken }) {
  const fields = [`=035  \\\\$a(Campaign)${book}`, `=245  10$a${title}`, '=336  \\\\$atext$btxt$2rdacontent'];
  return ['=LDR  00000nam a2200000 i 4500', ...(isBroken ? ['=24'] : fields), ''].join('\n');
}

async function imports({ deployment, traffic, random }) {
  const terminal = deployment.terminal();
  /** Running the command again after it has made a job would import the file twice. */
  const submit = (fileName) =>
    until(`a job for ${fileName}`, async () => {
      const args = ['import', 'run', join(deployment.home, fileName), '--profile', PROFILE, '--detach'];
      const outcome = await terminal.run(...args).catch((error) => ({ error }));
      const job = await insist('the jobs', () => deployment.db.collection('importJobs').findOne({ fileName }));
      if (!job) throw outcome.error;
      return job._id;
    });

  return traffic.rounds(REST_MS, async (round) => {
    const [fileName, records] = [`books-${round}.mrk`, recordsOf(round, random)];
    writeFileSync(join(deployment.home, fileName), records.map(textOf).join('\n'));
    const id = await submit(fileName);
    const workflowId = `import/${id}`;
    // Where the command made the job but could not start it, `import wait` does so.
    if (await deployment.describe(workflowId)) {
      await traffic.during('import', workflowId, () => deployment.result(workflowId));
    }
    return { id, records, result: await insist(`the job ${id}`, () => terminal.run('import', 'wait', id)) };
  });
}

module.exports = { imports };
