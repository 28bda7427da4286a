const { groupBy } = require('./findings');
const { readSegments, readTopic } = require('./stores');
const { archivedLines, writtenLines } = require('./units');

const isDue = ({ kind }) => kind !== 'unexpired' && kind !== 'unfinished';
const idsOf = (units) => units.map(({ id }) => id);

async function checkArchive(findings, { retention: rounds }, { vault, broker }) {
  for (const [n, { units, unmarked, archive }] of rounds.entries()) {
    const expected = { archived: units.filter(isDue).length + unmarked.length, failed: 0 };
    findings.fields('exact counts', `archive run ${n}`, archive, expected);
    findings.count('runs');
  }
  const due = rounds.flatMap(({ units }) => units.filter(isDue));
  checkVault(findings, due, readSegments(vault));
  checkNotifications(findings, due, await readTopic(broker, 'IPF_ARCHIVER_CANDIDATES'));
}

function checkVault(findings, due, segments) {
  for (const { path, isIntact } of segments) findings.require('segments are whole', isIntact, path);
  const archived = archivedLines(segments);
  findings.same('nothing lost', 'units in the vault', [...archived.keys()], idsOf(due));
  // A changed unit has to be in the vault as it is now only once it is deleted, which the purge's check sees to.
  for (const unit of due.filter(({ kind }) => kind !== 'changed')) {
    findings.same('bytes survive', `the bundle of ${unit.id}`, archived.get(unit.id) ?? [], writtenLines(unit));
  }
  findings.count('units', due.length);
  findings.count('segments', segments.length);
}

function checkNotifications(findings, due, messages) {
  const distinct = [...new Set(messages.map(({ text }) => text))].map((text) => JSON.parse(text));
  for (const [hour, all] of groupBy(distinct, ({ window }) => `${window.date}T${window.hour}`)) {
    all.sort((a, b) => a.window.notificationSequence - b.window.notificationSequence);
    const found = all.map(({ window, lastNotificationInWindow }) => [
      window.notificationSequence,
      lastNotificationInWindow,
    ]);
    const expected = all.map((_, i) => [i + 1, i === all.length - 1]);
    findings.equal('no doubled effect', `the notifications of ${hour}`, found, expected);
  }
  const inTime = due.filter(({ kind, round }) => kind !== 'late' || round === 0);
  const announced = distinct.flatMap(({ candidates }) => candidates);
  findings.same('no doubled effect', 'announced units', announced, idsOf(inTime));
  findings.count('notifications', distinct.length);
  findings.count('repeated notifications', messages.length - distinct.length);
}

module.exports = { checkArchive };
