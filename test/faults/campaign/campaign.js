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

/**
 * Runs the loads for as long as the faults last, lets them finish, and has the outcome checked. If it rejects, the
 * caller must exit, which ends the loads and every process.
 */
async function campaign({ home, root, seed, plan, say }) {
  const [servers, traffic] = [new Servers(), new Traffic()];
  await servers.start(home);
  const deployment = new Deployment(home, servers);
  await deployment.start(root);
  const scene = { servers, deployment, traffic };
  const feed = async ([name, load]) => [name, await load({ ...scene, random: randomOf(seed, name) })];
  const [struck, ...inputs] = await Promise.all([
    strikeAll(plan, scene, say).finally(() => (traffic.isOpen = false)),
    ...Object.entries(LOADS).map(feed),
  ]);
  say('The loads have ended.');
  await deployment.stop();
  const stores = {
    mongoUrl: servers.mongoUrl(''),
    broker: servers.kafka.address,
    vault: join(home, 'vault', 'default'),
  };
  const systems = await check(Object.fromEntries(inputs), stores);
  await servers.stop();
  return { struck, systems, crashes: deployment.workers.flatMap((worker) => worker.crashes) };
}

module.exports = { campaign };
