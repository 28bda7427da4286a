import type { Config } from '../config/keys';

export { IMPORT_KEYS } from './keys';

/** What is wrong with a job profile, if anything. Every command loads this file, so the validator comes on demand. */
export async function profileComplaint(config: Config, snapshot: unknown): Promise<string | undefined> {
  const { callerOf, checkProfile, problemsText } = await import('./profiles.js');
  const { profile, problems } = await checkProfile(config, callerOf(config), snapshot);
  return profile ? undefined : problemsText('The job profile', problems);
}
