// Each round loads a new collection into the replica, damages the copy, and has it verified and repaired.
const { insist } = require('../patience');
const { documentOf, range, store } = require('./documents');

const DOCUMENTS = 240;
const REST_MS = 2000;

async function damage(copy, documents, random) {
  const chosen = random.shuffled(documents);
  const [missing, different] = [chosen.splice(0, random.between(1, 20)), chosen.splice(0, random.between(1, 20))];
  const extra = range(random.between(1, 20)).map((n) => documentOf(random, { n }));
  await insist('a delete', () => copy.deleteMany({ _id: { $in: missing.map(({ _id }) => _id) } }));
  await store(copy, [...extra, ...different.map((document) => ({ ...document, n: -1 }))]);
  return { missing: missing.length, different: different.length, extra: extra.length };
}

async function replica({ deployment, traffic, random }) {
  const terminal = deployment.terminal();
  const run = async (verb, type, ...flags) => {
    const currentId = () => `${verb}/${type}/${deployment.replicaName}`;
    const workflowId = await deployment.launch(terminal, ['replica', verb, type, ...flags], currentId);
    return (await traffic.during('replica', workflowId, () => deployment.result(workflowId)))[0];
  };

  return traffic.rounds(REST_MS, async (round) => {
    const type = `stock${round}`;
    const copy = deployment.copy.collection(type);
    const documents = range(DOCUMENTS).map((n) => documentOf(random, { n }));
    const written = await store(deployment.db.collection(type), documents);
    const init = await run('init', type);
    const loaded = await insist('the copy', () =>
      copy
        .find({}, { raw: true })
        .map((raw) => Buffer.from(raw))
        .toArray(),
    );
    const damaged = await damage(copy, documents, random);
    return { type, written, init, loaded, damaged, verify: await run('verify', type, '--full', '--repair') };
  });
}

module.exports = { replica };
