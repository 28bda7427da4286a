import { isUuid } from '../../uuid';
import { folded, type Reference, type ReferenceKind } from '../rules/reference';
import { DATE_EXAMPLES, isoDate } from './dates';
import { mappingErrors } from './errors';
import type { Place } from './expression';
import type { ValueType } from './target';

export type Value = string | number | boolean;

/** As many as a JSON number keeps exactly. */
const MAX_DIGITS = 15;
const NAMES_SHOWN = 8;
const BOOLEANS = new Map([
  ['true', true],
  ['false', false],
]);

/** Turns the text that an expression gave into what its field holds. */
export class Converter {
  private readonly accepted = new Map<string, string>();

  constructor(
    private readonly type: ValueType,
    private readonly acceptedValues: Record<string, string>,
    private readonly place: Place,
    /** EDIFACT allows a decimal comma, and no separator of thousands. */
    private readonly decimalComma: boolean,
  ) {
    if (type.is === 'text') return;
    const entries = Object.entries(acceptedValues);
    for (const [id, name] of entries) for (const part of partsOf(name, type)) this.accepted.set(folded(part), id);
    for (const [id, name] of entries) this.accepted.set(folded(name), id).set(folded(id), id);
  }

  convert(text: string, reference: Reference): Value {
    return this.type.is === 'reference' ? this.idOf(text, this.type.kind, reference) : this.plain(text);
  }

  /** Converts what needs no reference data. */
  plain(text: string): Value {
    const value = this.parse(text) ?? this.parse(this.accepted.get(folded(text)) ?? '');
    if (value === undefined) throw mappingErrors.badValue({ ...this.place, value: text, wanted: wanted(this.type) });
    return value;
  }

  private parse(text: string): Value | undefined {
    switch (this.type.is) {
      case 'date':
        return isoDate(text);
      case 'timestamp':
        return isoDate(text)?.concat('T00:00:00.000+00:00');
      case 'number':
        return numberOf(this.decimalComma ? text.replace(',', '.') : text);
      case 'boolean':
        return BOOLEANS.get(text.toLowerCase());
      case 'choice':
        return this.type.choices.find((choice) => choice.toLowerCase() === text.toLowerCase());
      default:
        return text;
    }
  }

  private idOf(text: string, kind: ReferenceKind, reference: Reference): string {
    const id = this.accepted.get(folded(text)) ?? reference.idOf(kind, text);
    if (id !== undefined) return id;
    if (isUuid(text)) return text;
    const names = [...new Set([...Object.values(this.acceptedValues), ...reference.names(kind)])];
    const more = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : '';
    const known = names.slice(0, NAMES_SHOWN).join(', ') + more || 'none';
    throw mappingErrors.unknownReference({ ...this.place, value: text, kind, known });
  }
}

/** FOLIO lists most values as `Name (code)`, and statistical codes as `Type: code - name`. */
function partsOf(name: string, type: ValueType): string[] {
  if (type.is === 'reference' && type.kind === 'statisticalCodes') {
    const rest = name.slice(name.indexOf(': ') + 1);
    const dash = rest.indexOf(' - ');
    if (dash > 0) return [rest.slice(0, dash), rest.slice(dash + 3)];
  }
  const open = name.lastIndexOf('(');
  return open > 0 && name.endsWith(')') ? [name.slice(0, open), name.slice(open), name.slice(open + 1, -1)] : [];
}

function numberOf(text: string): number | undefined {
  const [, whole = '', fraction = ''] = /^[+-]?(\d{0,35})(?:\.(\d{0,35}))?$/.exec(text) ?? [];
  const digits = whole.replace(/^0+/, '') + fraction.replace(/0+$/, '');
  return whole + fraction === '' || digits.length > MAX_DIGITS ? undefined : Number(text) || 0;
}

function wanted(type: ValueType): string {
  if (type.is === 'choice') return `one of ${type.choices.map((choice) => `"${choice}"`).join(', ')}`;
  if (type.is === 'boolean') return 'true or false';
  return type.is === 'number'
    ? `a number such as 28.70, of up to ${MAX_DIGITS} digits`
    : `a date like ${DATE_EXAMPLES}`;
}
