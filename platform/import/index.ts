export { IMPORT_KEYS } from './keys';
