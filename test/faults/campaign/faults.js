// Each kind of fault readies a blow: what it is called, how to strike, and how to bring back what was struck.
const { insist, sleep } = require('./patience');
const { askMember } = require('./servers');

/** Longer than the heartbeat timeout, Kafka's session timeout and the capture lease, which are 10 s each. */
const FREEZE_MS = [13_000, 18_000];
const DOWN_MS = [0, 4000];

function restart(title, services, signal, random, recovered = () => undefined) {
  return {
    title: `${signal} of ${title}`,
    strike: () => Promise.all(services.map((service) => service.stop(signal))),
    async mend() {
      await sleep(random.between(...DOWN_MS));
      await Promise.all(services.map((service) => service.start()));
      await recovered();
    },
  };
}

const eitherSignal = (random) => (random.below(3) === 0 ? 'SIGTERM' : 'SIGKILL');

/** Two faults with the same `target` never overlap. */
const FAULTS = {
  kill: {
    target: 'worker',
    ready: ({ worker, random }) => restart(worker.name, [worker], 'SIGKILL', random),
  },
  freeze: {
    target: 'worker',
    ready({ worker, random }) {
      const ms = random.between(...FREEZE_MS);
      return {
        title: `SIGSTOP of ${worker.name} for ${Math.round(ms / 1000)} s`,
        strike: () => worker.freeze(),
        mend: () => sleep(ms).then(() => worker.thaw()),
      };
    },
  },
  kafka: {
    target: 'kafka',
    ready: ({ servers, random }) => restart('Kafka', [servers.kafka], eitherSignal(random), random),
  },
  temporal: {
    target: 'temporal',
    ready: ({ servers, random }) => restart('Temporal', [servers.temporal], eitherSignal(random), random),
  },
  mongo: {
    target: 'mongo',
    async ready({ servers, random }) {
      const [title, members] =
        random.below(2) === 0 ? ['all of MongoDB', servers.members] : ["MongoDB's primary", [await servers.primary()]];
      return restart(title, members, eitherSignal(random), random, () => servers.primary());
    },
  },
  'step-down': {
    target: 'mongo',
    ready: ({ servers }) => ({
      title: "step-down of MongoDB's primary",
      strike: () => insist('a step-down', async () => askMember(await servers.primary(), { replSetStepDown: 11 })),
      mend: () => servers.primary(),
    }),
  },
};

module.exports = { FAULTS };
