import { TidemarkError } from '../../domain/errors';
import { checkArchiveConfig } from '../archive/index';
import { checkPurgeConfig } from '../purge/index';
import { checkSettingsConfig } from '../settings/index';
import { type ConfigTree, mergeTrees, parseOverride, readConfigFile } from './files';
import { type Config, KEYS, SETTINGS } from './keys';
import { checkModel } from './model';
import { isMeantForUs, unknownKeyProblem } from './unknown-keys';

export type { Config };

export interface ConfigSources {
  /** Later files win. */
  files?: string[];
  /** `key=value`, which win over the files. */
  overrides?: string[];
}

export async function loadConfig({ files = [], overrides = [] }: ConfigSources): Promise<Config> {
  const fromFiles = await Promise.all(files.map((file) => readConfigFile(file)));
  const fromOverrides = overrides.map((override) => parseOverride(override));
  const values = new Map(flatten(mergeTrees(...fromFiles, ...fromOverrides)));
  const overridden = new Set(flatten(mergeTrees(...fromOverrides)).map(([key]) => key));
  const unknown = [...values.keys()].filter((key) => !KEYS.includes(key) && (overridden.has(key) || isMeantForUs(key)));

  const parsed = SETTINGS.safeParse(Object.fromEntries(values));
  const invalid = (parsed.error?.issues ?? []).map(({ path: [key, ...inner], message }) => {
    const place = inner.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`)).join('');
    return `${String(key)}${place} ${message}${inner.length > 0 ? '' : `, not ${quote(values.get(String(key)))}`}.`;
  });
  if (!parsed.success || unknown.length > 0) {
    throw new TidemarkError('BAD_CONFIG', [...unknown.slice(0, 20).map(unknownKeyProblem), ...invalid].join('\n'));
  }
  for (const check of [checkModel, checkArchiveConfig, checkPurgeConfig, checkSettingsConfig]) check(parsed.data);
  return parsed.data;
}

function flatten(tree: ConfigTree, prefix = ''): Array<[key: string, value: unknown]> {
  return Object.entries(tree).flatMap(([name, value]) => {
    const key = prefix + name;
    const isGroup = typeof value === 'object' && value !== null && !Array.isArray(value) && !KEYS.includes(key);
    return isGroup ? flatten(value as ConfigTree, `${key}.`) : [[key, value] as [string, unknown]];
  });
}

function quote(value: unknown): string {
  const text = JSON.stringify(value).replace(/\/\/.*@/, '//…@');
  return text.length > 60 ? `${text.slice(0, 60)}…` : text;
}

export function defaultConfig(): Config {
  return SETTINGS.parse({});
}
