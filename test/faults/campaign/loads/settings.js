// A few clerks change settings through the HTTP API of whichever worker is up, each under a key of its own.
const { until } = require('../patience');
const { range } = require('./documents');

const CLERKS = { fee: 3, flag: 2 };
const REST_MS = 1200;
const CAPTURE = 'settings/capture';

/** Without a status, nobody knows whether the request took effect. */
async function call({ deployment, random, breakdowns }, user, method, path, body) {
  const { api } = await until('a worker', () => random.shuffled(deployment.workers).find(({ isUp }) => isUp));
  try {
    const request = { method, headers: { 'x-tidemark-user': user }, body: body && JSON.stringify(body) };
    const response = await fetch(`${api}${path}`, request);
    if (response.status === 500) breakdowns.push(`${method} ${path} at ${new Date().toJSON()}`);
    return response.status >= 500 ? {} : { status: response.status, json: await response.json() };
  } catch {
    return {};
  }
}

/** Repeats a request until it is answered, and rejects unless that is with one of the statuses. */
async function answered(statuses, ...request) {
  const { status, json } = await until(`an answer to ${request[3]}`, async () => {
    const answer = await call(...request);
    return answer.status && answer;
  });
  if (!statuses.includes(status)) throw new Error(`${request[3]} answered ${status}: ${JSON.stringify(json)}`);
  return json;
}

function requestFor(type, key, payload) {
  const path = `/settings-objects/${type}`;
  return payload.n === 0 ? ['POST', path, { logicalUniqueKey: key, payload }] : ['PUT', `${path}/${key}`, { payload }];
}

/** Proposes one change, or two rivals, and decides on them in turn. A proposal whose answer is lost stays pending. */
async function changeFee(scene, key, n) {
  const verdicts = [['approve', 'approve'], ['reject', 'approve'], ['approve']][n % 3];
  const proposals = [];
  for (const [rival, verdict] of verdicts.entries()) {
    const payload = { n, rival };
    const { approvalId } = await answered([202], scene, 'alice', ...requestFor('fee', key, payload));
    proposals.push({ approvalId, payload, verdict });
  }
  for (const { approvalId, verdict } of proposals) {
    const path = `/approvals/${approvalId}`;
    const hasEnded = async () => (await answered([200], scene, 'bob', 'GET', path)).status !== 'APPROVED';
    await scene.traffic.during('settings', CAPTURE, async () => {
      await answered([200, 202, 409], scene, 'bob', 'POST', `${path}/${verdict}`);
      await until(`capture to finish ${approvalId}`, hasEnded);
    });
  }
  return { proposals };
}

/** A change that needs no approval is sent once, since a second request would be a second change. */
async function changeFlag(scene, key, n) {
  const payload = { n };
  const request = [scene, 'alice', ...requestFor('flag', key, payload)];
  if (n === 0) return answered([201, 409], ...request).then(() => ({ payload, isSure: true }));
  const { status, json } = await call(...request);
  if (status && status !== 200) throw new Error(`flag/${key} answered ${status}: ${JSON.stringify(json)}`);
  return { payload, isSure: status === 200 };
}

async function settings(stage) {
  const scene = { ...stage, breakdowns: [] };
  const clerks = Object.entries(CLERKS).flatMap(([type, count]) => range(count).map((n) => [type, `key-${n}`]));
  const work = async ([type, key]) => {
    const change = type === 'fee' ? changeFee : changeFlag;
    return { type, key, changes: await scene.traffic.rounds(REST_MS, (n) => change(scene, key, n)) };
  };
  const input = await Promise.all(clerks.map(work));
  const values = scene.deployment.db.collection('settingValues');
  await until('capture to empty the outboxes', async () => !(await values.findOne({ 'outbox.0': { $exists: true } })));
  return { clerks: input, breakdowns: scene.breakdowns };
}

module.exports = { settings };
