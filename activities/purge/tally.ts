import { groupBy } from '../../domain/lists';
import { addKept, type Kept, MAX_EXAMPLES } from '../../domain/purge/kept';
import { idText } from '../../domain/unit-id';
import type { Verdict } from './screening';

export function tallyKept(kept: Kept, verdicts: Verdict[]): Kept {
  return [...groupBy(verdicts, ({ keep }) => keep)].reduce((total, [reason, units]) => {
    const examples = units.slice(0, MAX_EXAMPLES).map(({ id }) => idText(id));
    return reason ? addKept(total, reason, units.length, examples) : total;
  }, kept);
}
