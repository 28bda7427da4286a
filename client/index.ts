// The whole public API. Everything here is promised to later releases, so add to it sparingly.
export type { Bundle, BundleDocument } from './archive/bundle';
export { type BundleConsumer, type BundleConsumerOptions, consumeBundles } from './archive/consumer';
export { replicaKey, type ReplicaSourceOptions, type RunningSource, startReplicaSource } from './replica/source';
export type { Source as ReplicaSource, SourceAnswer, SourceObject } from '../domain/replica/source';
export { type ImportProcessorOptions, type RunningProcessor, startImportProcessor } from './import/processor';
export {
  contextKey,
  type ContextKey,
  type EntityKind,
  type Processor as ImportProcessor,
  type Work as ImportWork,
} from '../domain/import/processor';
export { errorDictionary } from '../domain/import/problems';
export { INSTANCE_IDS, ITEM_IDS } from '../domain/import/inventory/keys';
export { type ChangeProcessorOptions, type RunningCapture, startChangeProcessor } from './settings/processor';
export type { Change, ChangeProcessor } from '../domain/settings/capture';
