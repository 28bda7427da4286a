import { loadConfig } from '../../../platform/config';
import { write } from '../config-files/fixtures';

export const load = (text, overrides) => loadConfig({ files: [write({ 'tidemark.conf': text })], overrides });
