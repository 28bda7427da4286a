export type { Entry } from './entries';
export { toIso2709 } from './iso2709-writer';
export { fromMarcJson, toMarcJson } from './marc-json';
export { toMarcXml } from './marcxml-writer';
export { openRecords } from './open';
