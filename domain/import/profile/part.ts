import { isObject } from '../objects';
import type { Problem } from '../problems';
import { profileErrors, unsupported } from './errors';

export function describe(value: unknown): string {
  if (value === undefined || value === null) return 'missing';
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'an object';
  return value === '' ? 'empty' : JSON.stringify(value);
}

/**
 * An object somewhere in a profile's JSON. Null counts as absent. A value of the wrong shape is reported under the
 * name of its node and read as empty, so that one pass finds every problem.
 */
export class Part {
  constructor(
    readonly json: Record<string, unknown>,
    readonly node: string,
    readonly problems: Problem[],
    private readonly prefix = '',
  ) {}

  report(error: keyof typeof profileErrors, values: Record<string, unknown> = {}): void {
    this.problems.push(profileErrors[error]({ node: this.node, ...values }).problem);
  }

  refuse(what: string): void {
    this.problems.push(unsupported(this.node, what));
  }

  expected(key: string, wanted: string, value: unknown = this.json[key]): void {
    this.report('malformed', { key: this.prefix + key, wanted, found: describe(value) });
  }

  has(key: string): boolean {
    return (this.json[key] ?? '') !== '';
  }

  text(key: string): string {
    const value = this.json[key] ?? '';
    if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') return String(value);
    this.expected(key, 'text');
    return '';
  }

  /** Text that fits the pattern. */
  required(key: string, wanted = 'text', pattern = /\S/): string {
    const value = this.json[key] ?? '';
    if ((typeof value === 'string' || typeof value === 'number') && pattern.test(String(value))) return String(value);
    this.expected(key, wanted);
    return '';
  }

  oneOf<T extends string>(key: string, choices: readonly T[]): T | undefined {
    const choice = choices.find((one) => one === this.json[key]);
    if (!choice) this.expected(key, `one of ${choices.join(', ')}`);
    return choice;
  }

  optional<T extends string>(key: string, choices: readonly T[]): T | undefined {
    return this.has(key) ? this.oneOf(key, choices) : undefined;
  }

  flag(key: string, otherwise = false): boolean {
    if (!this.has(key)) return otherwise;
    const value = this.json[key];
    if (value === true || value === 'true') return true;
    if (value !== false && value !== 'false') this.expected(key, 'true or false');
    return false;
  }

  /** Exports write a blank indicator in several ways. */
  indicator(key: string, otherwise = ' '): string {
    if (!this.has(key)) return otherwise;
    return this.required(key, 'one letter or digit, a blank or *', /^[a-z\d *\\#]$/i).replace(/[\\#]/, ' ');
  }

  part(key: string): Part {
    const value = this.json[key] ?? {};
    if (!isObject(value)) this.expected(key, 'an object');
    return new Part(isObject(value) ? value : {}, this.node, this.problems, `${this.prefix}${key}.`);
  }

  parts(key: string, limit: number): Part[] {
    const list = this.json[key] ?? [];
    if (!Array.isArray(list)) this.expected(key, 'a list');
    else if (list.length > limit) this.report('tooLarge', { limit: `${limit} entries in ${this.prefix}${key}` });
    else {
      return list.flatMap((item: unknown, i) => {
        if (isObject(item)) return [new Part(item, this.node, this.problems, `${this.prefix}${key}[${i}].`)];
        this.expected(`${key}[${i}]`, 'an object', item);
        return [];
      });
    }
    return [];
  }
}

/** Those with the same `order`, or none, stay as listed. */
export function inOrder(parts: Part[]): Part[] {
  return parts
    .map((part) => ({ part, order: part.has('order') ? Number(part.required('order', 'a number', /^-?\d+$/)) : 0 }))
    .sort((a, b) => a.order - b.order)
    .map(({ part }) => part);
}
