export { ARCHIVE_KEYS } from './keys';
export { archiveSettings, bundleConsumerSettings, checkArchiveConfig } from './settings';
