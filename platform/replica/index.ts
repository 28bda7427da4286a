export { REPLICA_KEYS } from './keys';
