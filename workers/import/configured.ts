import { BUILT_IN_PROCESSORS } from '../../domain/import/built-in';
import type { AnyProcessor } from '../../domain/import/run/plan';
import type { Config } from '../../platform/config';

export function configuredProcessors(config: Config): AnyProcessor[] {
  return BUILT_IN_PROCESSORS.filter(({ type }) => config['tidemark.import.processors'].some((one) => one === type));
}
