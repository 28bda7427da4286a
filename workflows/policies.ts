import {
  ActivityCancellationType,
  type ActivityInterfaceFor,
  type ActivityOptions,
  proxyActivities,
} from '@temporalio/workflow';

/**
 * All of these retry without end, at the delay that the failed activity asks for. The heartbeat timeout is how long a
 * killed worker's work lies idle.
 */
const SUPERVISED: ActivityOptions = {
  heartbeatTimeout: '10s',
  retry: { initialInterval: '1s', maximumInterval: '5s' },
  // "Paused" and "cancelled" must mean that the work has stopped.
  cancellationType: ActivityCancellationType.WAIT_CANCELLATION_COMPLETED,
};

/** Works for some seconds, unless one page is very slow. */
export const SLICE: ActivityOptions = { ...SUPERVISED, startToCloseTimeout: '1h' };

/** Builds an index, counts a backlog or waits for one, which on a large store takes hours. */
export const PATIENT: ActivityOptions = { ...SUPERVISED, startToCloseTimeout: '24h' };

/** Consumes a topic until it is cancelled. */
export const CONSUMER: ActivityOptions = { ...SUPERVISED, startToCloseTimeout: '365d' };

/** Returns a function that gives an activity's proxy, under a policy and with a label for the UI's timeline. */
export function labelled<A>(): <Name extends keyof ActivityInterfaceFor<A>>(
  name: Name,
  policy: ActivityOptions,
  summary: string,
) => ActivityInterfaceFor<A>[Name] {
  return (name, policy, summary) => proxyActivities<A>({ ...policy, summary })[name];
}
