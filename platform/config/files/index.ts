export { parseOverride } from './override';
export { readConfigFile } from './read';
export { type ConfigTree, mergeTrees } from './tree';
