import type { ImportError } from '../../problems';
import type { DataField } from '../../records';
import { rulesErrors } from '../errors';
import type { Reference, ReferenceKind } from '../reference';

/** Where a value comes from. A control field stands as a field with blank indicators and no subfields. */
export interface Place {
  leader: string;
  field: DataField;
  /** Of the subfield in hand. */
  index: number;
}

/** An empty result maps nothing. */
export type Transform = (value: string, place: Place) => string;

/** A string is a result that no record can change. */
export type Step = Transform | string;

export type RuleFunction = (call: Call) => Step;

/** What a function is given when it is compiled. The functions of one condition share their parameters. */
export class Call {
  private readonly unread: Set<string>;

  constructor(
    private readonly tag: string,
    private readonly parameters: Record<string, unknown>,
    readonly reference: Reference,
  ) {
    this.unread = new Set(Object.keys(parameters));
  }

  text(name: string, fallback?: string): string {
    const value = this.read(name) ?? fallback;
    if (typeof value !== 'string') throw this.badParameter(name, 'text');
    return value;
  }

  texts(name: string, fallback?: string[]): string[] {
    const value = this.read(name) ?? fallback;
    if (Array.isArray(value) && value.every((item) => typeof item === 'string')) return value;
    throw this.badParameter(name, 'a list of texts');
  }

  position(name: string): number {
    const value = this.read(name);
    if (typeof value === 'number' && Number.isInteger(value) && value >= 0) return value;
    throw this.badParameter(name, 'a whole number from 0');
  }

  idOf(kind: ReferenceKind, name: string): string {
    const id = this.reference.idOf(kind, name);
    if (id === undefined) throw rulesErrors.unknownType({ tag: this.tag, kind, name });
    return id;
  }

  badParameter(name: string, wanted: string): ImportError {
    return rulesErrors.malformed({ tag: this.tag, what: `the parameter "${name}" must be ${wanted}` });
  }

  refuseUnreadParameters(): void {
    const [key] = this.unread;
    if (key !== undefined) throw rulesErrors.unknownKey({ tag: this.tag, key });
  }

  private read(name: string): unknown {
    this.unread.delete(name);
    return this.parameters[name];
  }
}
