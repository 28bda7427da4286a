import { TidemarkError } from '../../../domain/errors';
import { causeIn } from '../diagnosis';

/** Says what is lacking and how to get it, then quotes the failed program if there was one. */
export function missing(problemAndRemedy: string, output?: string): TidemarkError {
  const message = output ? `${problemAndRemedy}\n${causeIn(output)}` : problemAndRemedy;
  return new TidemarkError('MISSING_PREREQUISITE', message);
}
