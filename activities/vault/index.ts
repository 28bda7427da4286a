export type { Entry } from './catalog';
export { awaitVault, runVault, vaultGroup } from './consumer';
export { indexSegments } from './reindex';
export { queueForArchive } from './requeue';
export { unitIn, Vault } from './vault';
export { entriesBetween, entriesNamed, notInVault, rangeFilter } from './lookup';
