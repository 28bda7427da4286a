import { MAX_CHARACTERS, MAX_SUBSTITUTION_CHAIN, MAX_VALUES } from './limits';
import { checkNesting, type Place, problemAt, tooLarge } from './problems';
import {
  type Concatenation,
  fieldsOf,
  type ObjectNode,
  type Scalar,
  type Substitution,
  type SyntaxNode,
} from './syntax';
import type { ConfigTree } from './tree';

/** Every definition of one setting, oldest first. A slot among them came in through a substitution. */
interface Slot {
  kind: 'slot';
  path: string[];
  definitions: (SyntaxNode | Slot)[];
  place: Place;
  /** Results so far, by how many definitions were in force. */
  results?: Map<number, Value | typeof PENDING>;
}

/** Resolved one level deep, so that an object can refer to its own fields. Undefined means not set. */
type Value = Scalar['value'] | Slot[] | Map<string, Slot> | undefined;

/** The definition being evaluated. A setting that refers to itself sees only the definitions before it. */
interface Position {
  slot: Slot;
  index: number;
}

const PENDING = Symbol('pending');

/** Merging and concatenating cost work even where little of the result survives. */
const MAX_STEPS = 10 * MAX_VALUES;

/** Merges repeated keys and replaces substitutions, from the tree first and from the environment second. */
export function resolveTree(root: ObjectNode, env: NodeJS.ProcessEnv): ConfigTree {
  const slot = slotOf([], root);
  return new Resolver(slot, env).expand(slot, 0) as ConfigTree;
}

function slotOf(path: string[], definition: SyntaxNode | Slot): Slot {
  return { kind: 'slot', path, definitions: [definition], place: definition.place };
}

class Resolver {
  private readonly spent = { values: 0, characters: 0, steps: 0 };
  private chain = 0;

  constructor(
    private readonly root: Slot,
    private readonly env: NodeJS.ProcessEnv,
  ) {}

  expand(slot: Slot, depth: number): unknown {
    checkNesting(depth, slot.place);
    const value = this.valueOf(slot);
    this.spend('values', 1, slot.place);
    if (typeof value === 'string') this.spend('characters', value.length, slot.place);
    if (Array.isArray(value)) {
      return value.map((item) => this.expand(item, depth + 1)).filter((item) => item !== undefined);
    }
    if (!(value instanceof Map)) return value;
    this.spend('characters', [...value.keys()].join('').length, slot.place);
    const entries = [...value].map(([key, child]) => [key, this.expand(child, depth + 1)] as const);
    return Object.fromEntries(entries.filter(([, child]) => child !== undefined));
  }

  private valueOf(slot: Slot, count = slot.definitions.length): Value {
    const results = (slot.results ??= new Map<number, Value | typeof PENDING>());
    const known = results.get(count);
    if (known === PENDING) {
      throw problemAt(
        slot.place,
        `the substitutions of ${slot.path.join('.')} form a cycle. Give one of them a value.`,
      );
    }
    if (results.has(count)) return known;
    if (++this.chain > MAX_SUBSTITUTION_CHAIN) {
      throw problemAt(
        slot.place,
        `more than ${MAX_SUBSTITUTION_CHAIN} substitutions form a chain. Write the value out.`,
      );
    }
    results.set(count, PENDING);
    const value = this.latest(slot, count);
    results.set(count, value);
    this.chain--;
    return value;
  }

  /** Goes from the newest definition back, as far as objects keep merging. */
  private latest(slot: Slot, count: number): Value {
    const objects: Map<string, Slot>[] = [];
    for (let index = count - 1; index >= 0; index--) {
      const definition = slot.definitions[index];
      const value = definition && this.evaluate(definition, { slot, index });
      if (value === undefined) continue;
      if (!(value instanceof Map)) {
        if (objects.length > 0) break;
        return value;
      }
      objects.push(value);
    }
    return objects.length > 0 ? this.merge(objects.reverse(), slot) : undefined;
  }

  private evaluate(node: SyntaxNode | Slot, position: Position): Value {
    const { slot, index } = position;
    this.spend('steps', 1, node.place);
    switch (node.kind) {
      case 'scalar':
        return node.value;
      case 'slot':
        return this.copy(this.valueOf(node), slot);
      case 'earlier':
        return this.valueOf(slot, index);
      case 'list':
        this.spend('steps', node.items.length, node.place);
        return node.items.map((item) => slotOf([...slot.path, '[]'], item));
      case 'object':
        return this.group(
          fieldsOf(node).map(({ key, value }) => [key, [value]]),
          slot,
        );
      case 'substitution':
        return this.copy(this.substitute(node, position), slot);
      case 'concatenation':
        return this.concatenate(node, position);
    }
  }

  private merge(objects: Map<string, Slot>[], parent: Slot): Map<string, Slot> {
    const [only] = objects;
    if (only && objects.length === 1) return only;
    return this.group(
      objects.flatMap((object) => [...object].map(([key, child]) => [key, child.definitions] as const)),
      parent,
    );
  }

  /** A copied field brings its result, not its definitions, or a `+=` among them would append a second time. */
  private copy(value: Value, into: Slot): Value {
    if (!(value instanceof Map)) return value;
    return this.group(
      [...value].map(([key, child]) => [key, [child]]),
      into,
    );
  }

  private group(fields: (readonly [string, Slot['definitions']])[], parent: Slot): Map<string, Slot> {
    const children = new Map<string, Slot>();
    for (const [key, definitions] of fields) {
      this.spend('steps', definitions.length, parent.place);
      for (const definition of definitions) {
        const child = children.get(key);
        if (child) {
          child.definitions.push(definition);
          child.place = definition.place;
        } else {
          children.set(key, slotOf([...parent.path, key], definition));
        }
      }
    }
    return children;
  }

  private substitute({ path, scope, optional, place }: Substitution, position: Position): Value {
    for (const candidate of scope.length > 0 ? [[...scope, ...path], path] : [path]) {
      const value = this.lookUp(candidate, position);
      if (value !== undefined) return value;
    }
    const name = path.join('.');
    const variable = Object.hasOwn(this.env, name) ? this.env[name] : undefined;
    if (variable !== undefined || optional) return variable;
    throw problemAt(
      place,
      `\${${name}} is neither set in the config nor an environment variable. Set it, or write \${?${name}} if it is optional.`,
    );
  }

  private lookUp(path: string[], { slot, index }: Position): Value {
    const own = slot.path.every((key, at) => key === path[at]);
    let value = own ? this.valueOf(slot, index) : this.valueOf(this.root);
    for (const key of own ? path.slice(slot.path.length) : path) {
      const child = value instanceof Map ? value.get(key) : undefined;
      value = child && this.valueOf(child);
    }
    return value;
  }

  private concatenate({ parts, place }: Concatenation, position: Position): Value {
    const all = parts.map((part) => ({
      gap: part.kind === 'scalar' && part.gap,
      value: this.evaluate(part, position),
    }));
    const values = all.filter(({ gap, value }) => !gap && value !== undefined).map(({ value }) => value);
    if (values.length === 0) return undefined;
    if (values.every((value) => value instanceof Map)) return this.merge(values, position.slot);
    if (values.every((value) => Array.isArray(value))) {
      for (const list of values) this.spend('steps', list.length, place);
      return values.flat();
    }
    const texts = all.map(({ value }) => {
      if (value instanceof Map || Array.isArray(value)) {
        throw problemAt(
          place,
          'text, lists and objects cannot be joined to each other. Check for missing quotes or a comma.',
        );
      }
      const text = value === undefined ? '' : String(value);
      this.spend('characters', text.length, place);
      return text;
    });
    return texts.join('');
  }

  private spend(what: keyof Resolver['spent'], amount: number, place: Place): void {
    const limits = { values: MAX_VALUES, characters: MAX_CHARACTERS, steps: MAX_STEPS };
    if ((this.spent[what] += amount) > limits[what]) throw tooLarge(place);
  }
}
