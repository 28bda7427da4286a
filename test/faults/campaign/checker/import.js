const { groupBy } = require('./findings');

async function checkImport(findings, { imports: jobs }, { db }) {
  const all = (name) => db.collection(name).find().toArray();
  const journal = groupBy(await all('importJournal'), ({ jobExecutionId }) => jobExecutionId);
  const books = new Map();
  for (const job of jobs) checkJob(findings, job, outcomesOf(job.records, books), journal.get(job.id) ?? []);

  const [instances, marc] = [await all('import.default.instances'), await all('import.default.marc')];
  const found = instances.map(({ title, _version }) => `${title}, version ${_version}`);
  const expected = [...books.values()].map((titles) => `${titles.at(-1)}, version ${titles.length}`);
  findings.same('no doubled effect', 'instances', found, expected);
  findings.equal('no doubled effect', 'distinct hrids', new Set(instances.map(({ hrid }) => hrid)).size, found.length);
  const owners = marc.map(({ instanceId }) => instanceId);
  findings.same(
    'no orphan',
    'the instances of MARC records',
    owners,
    instances.map(({ _id }) => _id),
  );
  findings.count('instances', instances.length);

  const ids = (chosen) => chosen.map(({ id }) => id);
  const failed = jobs.filter(({ records }) => records.some(({ isBroken }) => isBroken));
  findings.same('no orphan', 'jobs', await db.collection('importJobs').distinct('_id'), ids(jobs));
  findings.same('no orphan', 'files', await db.collection('importFiles').distinct('jobExecutionId'), ids(failed));
  findings.same('no orphan', 'chunks', await db.collection('importChunks').distinct('_id'), []);
}

/** What running the file in order does to each record. It adds each title to those that its book has had. */
function outcomesOf(records, books) {
  return records.map(({ book, title, isBroken }) => {
    if (isBroken) return 'errors';
    books.set(book, [...(books.get(book) ?? []), title]);
    return books.get(book).length === 1 ? 'created' : 'updated';
  });
}

function checkJob(findings, { id, result }, outcomes, entries) {
  const names = ['created', 'updated', 'discarded', 'errors'];
  const counts = Object.fromEntries(names.map((name) => [name, outcomes.filter((one) => one === name).length]));
  const status = counts.errors > 0 ? 'ERROR' : 'COMMITTED';
  findings.fields('exact counts', `job ${id}`, result, { status, total: outcomes.length, ...counts });
  const found = entries.map(({ sourceRecordOrder, outcome }) => `${sourceRecordOrder} ${outcome}`);
  findings.same(
    'nothing lost',
    `the journal of ${id}`,
    found,
    outcomes.map((outcome, n) => `${n} ${outcome}`),
  );
  findings.count('jobs');
  findings.count('records', outcomes.length);
}

module.exports = { checkImport };
