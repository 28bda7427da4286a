// The whole public API. Everything here is promised to later releases, so add to it sparingly.
export type { Bundle, BundleDocument } from './archive/bundle';
export { type BundleConsumer, type BundleConsumerOptions, consumeBundles } from './archive/consumer';
