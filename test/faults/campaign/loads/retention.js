// Each round adds units, archives them, changes a few behind the archive's back, and purges.
const { insist } = require('../patience');
const { documentOf, store } = require('./documents');

const [HOUR, DAY] = [3_600_000, 86_400_000];
const PARENTS = 'unitOfWorks';
const CHILDREN = ['summaries', 'payments', 'payments', 'pds', 'processes', 'processes', 'customObjects'];
const MIX = { plain: 56, late: 6, changed: 2, held: 1, recalled: 1, unexpired: 1, unfinished: 1 };
/** Each round has days of its own, and a shorter grace period that lets selection reach just past them. */
const [FIRST_DAYS_AGO, DAYS_A_ROUND] = [9000, 4];

const dayOf = (ms) => new Date(ms).toISOString().slice(0, 10);

function unitsOf(round, dayMs, random) {
  const finishedMs = (kind) => {
    if (kind === 'unexpired') return Date.now() - 20 * DAY;
    // In a window that the round before has closed.
    if (kind === 'late' && round > 0) return dayMs - DAYS_A_ROUND * DAY + random.below(HOUR);
    return dayMs + random.below(2 * HOUR);
  };
  const kinds = random.shuffled(Object.entries(MIX).flatMap(([kind, count]) => Array(count).fill(kind)));
  return kinds.map((kind, n) => ({ id: `u-${round}-${n}`, kind, round, finishedMs: finishedMs(kind), documents: [] }));
}

function fieldsOf({ id, kind, finishedMs }, collection) {
  if (collection === 'customObjects') return { uowId: id, key: 'channel', value: 'online' };
  if (collection !== PARENTS) return { uowId: id, objectType: 'MESSAGE_LOG' };
  return {
    uowId: id,
    journeyType: kind === 'recalled' ? 'RECALL' : 'PAYMENT',
    startedAt: new Date(finishedMs - 1000),
    ...(kind !== 'unfinished' && { finishedAt: new Date(finishedMs) }),
  };
}

async function addTo(db, collection, units, random) {
  const documents = units.map((unit) => documentOf(random, fieldsOf(unit, collection)));
  const stored = await store(db.collection(collection), documents);
  units.forEach((unit, i) => unit.documents.push({ collection, bytes: stored[i] }));
}

async function retention({ deployment, traffic, random }) {
  const [{ db }, terminal] = [deployment, deployment.terminal()];
  const firstMs = Date.parse(dayOf(Date.now())) - FIRST_DAYS_AGO * DAY;
  const run = async (system, args, currentId) => {
    const workflowId = await deployment.launch(terminal, args, currentId);
    return traffic.during(system, workflowId, () => deployment.result(workflowId));
  };
  const hold = (...what) => insist('a hold', () => terminal.run('hold', 'add', ...what, '--reason', 'Campaign'));
  const idsOf = (filter) => insist('the parents', () => db.collection(PARENTS).distinct('uowId', filter));
  const amended = [];

  return traffic.rounds(0, async (round) => {
    const dayMs = firstMs + round * DAYS_A_ROUND * DAY;
    const units = unitsOf(round, dayMs, random);
    const ofKind = (wanted) => units.filter(({ kind }) => kind === wanted);
    for (const collection of [...CHILDREN, PARENTS]) await addTo(db, collection, units, random);
    if (round === 0) await hold('--filter', '{"journeyType":"RECALL"}');
    await hold(...ofKind('held').map(({ id }) => id));

    const unmarked = await idsOf({ uowId: { $in: amended }, archivedAt: null });
    const grace = `ipf.archiver.candidate-selection.grace-period=${Math.floor((Date.now() - dayMs) / DAY) - 1}D`;
    const archiving = ['archive', 'run', '--from', dayOf(firstMs), '--set', grace];
    const archive = await run('archive', archiving, () => 'archive/run');

    await addTo(db, 'payments', ofKind('changed'), random);
    amended.push(...ofKind('changed').map(({ id }) => id));
    const reports = [];
    // At midnight a purge hands over to that of the next day.
    while (reports.at(-1)?.status !== 'FINISHED' && reports.length < 2) {
      reports.push((await run('purge', ['purge', 'run'], () => `purge/${dayOf(Date.now())}`)).report);
    }
    return { units, unmarked, archive, reports, left: await idsOf({}) };
  });
}

module.exports = { retention };
