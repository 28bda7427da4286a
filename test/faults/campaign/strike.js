const { FAULTS } = require('./faults');
const { noteFault, sleep, until } = require('./patience');

const AT_ONCE = 3;

/** Deals the plan's faults in order, a few at a time. Returns how each found the systems. */
async function strikeAll(plan, scene, say) {
  const [waiting, last, struck] = [[...plan], {}, []];
  const dealer = async () => {
    for (let fault; (fault = waiting.shift());) {
      const { target } = FAULTS[fault.kind];
      last[target] = Promise.resolve(last[target]).then(() => strike(fault, scene, say));
      struck.push(await last[target]);
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, dealer));
  return struck;
}

async function strike(fault, scene, say) {
  const { blow, held } = await until(`${fault.aim.join(' or ')} to be at work`, () => takeAim(fault, scene), 50);
  const atWork = scene.traffic.atWork();
  say(`${String(fault.number).padStart(3)}. ${blow.title}, during ${held.join(', ')}; at work: ${atWork.join(', ')}`);
  noteFault();
  await blow.strike();
  await blow.mend();
  return { kind: fault.kind, atWork };
}

/** Finds a moment at which a worker is running an activity of the system that the fault is aimed at. */
async function takeAim({ kind, aim, delayMs, random }, { servers, deployment, traffic }) {
  const step = traffic.stepToHit(aim);
  if (!step) return undefined;
  // A change of a setting is over in moments, and they come all the time.
  if (step.system !== 'settings') await sleep(delayMs);
  const running = await deployment.activities(step.workflowId);
  if (running.length === 0) return undefined;
  const { worker } = running[random.below(running.length)];
  const blow = await FAULTS[kind].ready({ servers, worker, random });
  if (!traffic.steps.has(step)) return undefined;
  step.hits++;
  const held = running.filter((one) => FAULTS[kind].target !== 'worker' || one.worker === worker);
  return { blow, held: [...new Set(held.map(({ name }) => name))] };
}

module.exports = { strikeAll };
