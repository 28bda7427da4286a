import type { Run } from './data-fields';
import { writerOf, type Entity } from './instance';
import type { ControlMapping } from './schema';
import { asTransform, compileTransform, type Source } from './transform';

const FILL_CHARACTER = '|';

/** For the leader too. */
export function compileControlField(mappings: ControlMapping[], source: Source): (run: Run, value: string) => void {
  const steps = mappings.map(({ rules, target }) => ({
    transform: asTransform(compileTransform(rules, source)),
    write: writerOf(target, source.tag),
  }));
  return (run, value) => {
    const entity: Entity = [];
    for (const { transform, write } of steps) {
      const result = transform(value, run);
      if (result !== '') write(result.replaceAll(FILL_CHARACTER, ' '), run.instance, entity);
    }
  };
}
