import { randomUUID } from 'node:crypto';
import { closePurge, openPurge } from '../../activities/purge/day';
import { purgeSlice } from '../../activities/purge/slice';
import { purgeSettings } from '../../platform/purge/index';

/** A purge's activities, called in this process. With `day`, its clock starts at that day's midnight. */
export async function purger(tm, { day, settings = {}, ...parts } = {}) {
  const clock = { offsetMs: day ? Date.parse(day) - Date.now() : 0 };
  const now = () => Date.now() + clock.offsetMs;
  const job = await tm.job(settings, { now, ...parts });
  const purge = {
    settings: purgeSettings(job.connections.config, tm.name),
    day: new Date(now()).toISOString().slice(0, 10),
  };
  const open = () => openPurge(job, { ...purge, passId: randomUUID(), scheduled: false });
  const slice = () => purgeSlice(job, purge);
  const close = (status = 'FINISHED') => closePurge(job, { ...purge, status });
  const finish = async () => ((await slice()).done ? close() : finish());
  return { job, purge, clock, open, slice, close, finish, run: () => open().then(finish) };
}

export async function purge(tm, options) {
  return (await purger(tm, options)).run();
}
