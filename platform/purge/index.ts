export { PURGE_KEYS } from './keys';
export { checkPurgeConfig, expirySettings, purgeSettings } from './settings';
