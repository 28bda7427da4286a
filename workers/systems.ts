import type { Steps } from '../activities/define';
import type { Job } from '../activities/job';
import type { System } from '../domain/names';

interface Parts {
  steps: Steps;
  /** Runs beside the worker, until the job's signal aborts. */
  service?: (job: Job) => Promise<void>;
}

/** A command that hosts one system need not load the others. */
export const PARTS: Record<System, () => Promise<Parts>> = {
  archive: async () => ({ steps: (await import('../activities/archive/index.js')).archiveSteps }),
  purge: async () => ({ steps: (await import('../activities/purge/index.js')).purgeSteps }),
  replica: async () => ({
    steps: (await import('../activities/replica/index.js')).replicaSteps,
    service: (await import('./replica/index.js')).replicaService,
  }),
  import: async () => ({
    steps: (await import('../activities/import/index.js')).importSteps,
    service: (await import('./import/index.js')).importService,
  }),
  settings: async () => ({ steps: (await import('../activities/settings/index.js')).settingsSteps }),
};
