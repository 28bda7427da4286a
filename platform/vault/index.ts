export { VAULT_KEYS, vaultLocation, vaultSettings } from './keys';
export { type ObjectStore } from './object-store';
export { openObjectStore } from './open';
