const { groupBy } = require('./findings');
const { readTopic } = require('./stores');

async function checkSettings(findings, { settings: { clerks, breakdowns } }, { db, broker }) {
  const all = (name) => db.collection(name).find().sort({ sequence: 1 }).toArray();
  const history = groupBy(await all('settingHistory'), ({ setting }) => setting);
  const values = new Map((await all('settingValues')).map((value) => [value._id, value]));
  const messages = groupBy(await readTopic(broker, 'DPS_CRUD_NOTIFICATION'), ({ key }) => key);
  const statuses = new Map();
  for (const { type, key, changes } of clerks) {
    const id = `${type}/${key}`;
    const rows = history.get(id) ?? [];
    const payloads = type === 'fee' ? approved(changes, statuses) : written(changes, rows);
    const versions = payloads.map((payload, i) => `${i + 1} ${payload}`);
    const recorded = rows.map(({ version, payload }) => `${version} ${payload}`);
    findings.same('each change is in history once', id, recorded, versions);
    findings.fields('nothing lost', id, values.get(id)?.current, {
      version: payloads.length,
      payload: payloads.at(-1),
    });
    checkMessages(findings, id, messages.get(id) ?? [], versions);
    findings.count('changes', payloads.length);
  }
  for (const { _id, status } of await all('settingApprovals')) {
    // The answer to any other proposal was lost, so nobody has decided on it.
    findings.equal('each decision takes effect', `approval ${_id}`, status, statuses.get(_id) ?? 'PENDING');
    statuses.delete(_id);
    findings.count('approvals');
  }
  findings.same('nothing lost', 'approvals', [], [...statuses.keys()]);
  findings.same('an outage is answered with 503', 'answers of 500', breakdowns, []);
  findings.equal('nothing lost', 'dead letters', await all('captureDeadLetters'), []);
}

/** Of rival proposals the first that was granted wins. It notes in `statuses` how each must have ended. */
function approved(changes, statuses) {
  return changes.map(({ proposals }) => {
    const winner = proposals.find(({ verdict }) => verdict === 'approve');
    for (const { approvalId, verdict } of proposals)
      statuses.set(approvalId, verdict === 'reject' ? 'REJECTED' : 'CONFLICT');
    statuses.set(winner.approvalId, 'APPLIED');
    return JSON.stringify(winner.payload);
  });
}

/** A change that got no answer may have been made or not, but not twice. */
function written(changes, rows) {
  const recorded = new Set(rows.map(({ payload }) => payload));
  return changes
    .filter(({ payload, isSure }) => isSure || recorded.has(JSON.stringify(payload)))
    .map(({ payload }) => JSON.stringify(payload));
}

/** A reader who skips every revision that is not above the last, as the manual says, must see each version once. */
function checkMessages(findings, id, messages, versions) {
  const seen = [];
  let last = 0;
  for (const { revision, settings } of messages.map(({ text }) => JSON.parse(text))) {
    if (revision > last) seen.push(`${settings[0].version} ${JSON.stringify(settings[0].payload)}`);
    last = Math.max(last, revision);
  }
  findings.same('each change is announced', id, seen, versions);
  findings.count('repeated notifications', messages.length - seen.length);
}

module.exports = { checkSettings };
