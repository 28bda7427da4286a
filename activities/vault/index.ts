export type { Entry } from './catalog';
export { awaitVault, runVault, vaultGroup } from './consumer';
export { indexSegments } from './reindex';
export { ArchiveQueue } from './requeue';
export { unitIn, Vault } from './vault';
export { type Choice, entriesBetween, entriesNamed, notInVault, rangeFilter } from './lookup';
