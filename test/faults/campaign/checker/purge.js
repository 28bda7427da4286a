const { readSegments } = require('./stores');
const { archivedLines, storedLines, writtenLines } = require('./units');

/** Why each kind of unit stays, by the report's name for it. An unexpired one is no candidate, and so has none. */
const STAYS = { held: 'held', recalled: 'held', unfinished: 'unfinished', changed: 'changed', unexpired: null };

async function checkPurge(findings, { retention: rounds }, { db, vault }) {
  const staying = checkRounds(findings, rounds);
  const [stored, archived] = [await storedLines(db), archivedLines(readSegments(vault))];
  for (const unit of rounds.flatMap(({ units }) => units)) {
    const [written, left] = [writtenLines(unit), stored.get(unit.id) ?? []];
    if (left.length === 0) {
      findings.same('nothing deleted without its archive', unit.id, archived.get(unit.id) ?? [], written);
    }
    if (staying.has(unit.id)) findings.same(`${unit.kind} units are kept`, unit.id, left, written);
    else findings.same('no orphan', unit.id, left, []);
    findings.count(left.length === 0 ? 'units deleted' : 'units kept');
    if (left.length === 0) findings.count('documents deleted', written.length);
  }
}

/** Returns the units that must have outlasted all rounds. */
function checkRounds(findings, rounds) {
  const [staying, deletedByDay] = [new Map(), new Map()];
  let added = 0;
  for (const [n, { units, unmarked, reports, left }] of rounds.entries()) {
    added += units.length;
    for (const { id, kind } of units.filter(({ kind }) => kind in STAYS)) staying.set(id, STAYS[kind]);
    // These were archived again in this round, as they are now.
    for (const id of unmarked) staying.delete(id);
    findings.same('only what is due goes', `the units left by purge ${n}`, left, [...staying.keys()]);

    for (const report of reports) deletedByDay.set(report.executionDate, report.unitOfWorksDeleted);
    const deleted = [...deletedByDay.values()].reduce((sum, count) => sum + count);
    findings.equal('exact counts', `deleted up to purge ${n}`, deleted, added - staying.size);
    const { status, kept, unitOfWorksToDelete, unitOfWorksDeleted } = reports.at(-1);
    const reasons = {};
    for (const reason of [...staying.values()].filter(Boolean)) reasons[reason] = (reasons[reason] ?? 0) + 1;
    const expected = { status: 'FINISHED', kept: reasons, unitOfWorksToDelete: unitOfWorksDeleted };
    findings.equal('exact counts', `purge ${n}`, { status, kept, unitOfWorksToDelete }, expected);
    findings.count('runs');
  }
  return staying;
}

module.exports = { checkPurge };
