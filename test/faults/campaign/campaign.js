const { join } = require('node:path');
const { check } = require('./checker');
const { imports } = require('./loads/import');
const { replica } = require('./loads/replica');
const { retention } = require('./loads/retention');
const { settings } = require('./loads/settings');
const { Deployment } = require('./deployment');
const { randomOf } = require('./random');
const { Servers } = require('./servers');
const { strikeAll } = require('./strike');
const { Traffic } = require('./traffic');

const LOADS = { retention, settings, replica, imports };

/** Runs the loads for as long as the faults last, lets them finish, and has the outcome checked. */
async function campaign({ home, root, seed, plan, say }) {
  const [servers, traffic] = [new Servers(), new Traffic()];
  let deployment;
  try {
    await servers.start(home);
    deployment = new Deployment(home, servers);
    await deployment.start(root);
    const scene = { servers, deployment, traffic };
    const [struck, ...inputs] = await Promise.all([
      strikeAll(plan, scene, say).finally(() => (traffic.isOpen = false)),
      ...Object.entries(LOADS).map(async ([name, load]) => [
        name,
        await load({ ...scene, random: randomOf(seed, name) }),
      ]),
    ]);
    say('The loads have ended.');
    await Promise.all(deployment.workers.map((worker) => worker.stop()));
    const stores = {
      mongoUrl: servers.mongoUrl(''),
      broker: servers.kafka.address,
      vault: join(home, 'vault', 'default'),
    };
    const crashes = deployment.workers.flatMap((worker) => worker.crashes);
    return { struck, crashes, systems: await check(Object.fromEntries(inputs), stores) };
  } finally {
    await deployment?.stop();
    await servers.stop();
  }
}

module.exports = { campaign };
