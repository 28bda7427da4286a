import { isDataField, type MarcField, type Subfield } from '../records';
import { controlValue, withFields, withSubfields } from './fields';

const OCLC = '(OCoLC)';

function isOclc(value: string): boolean {
  return value.trimStart().startsWith(OCLC);
}

/** Any other value comes back as it is. Letters other than ocm, ocn and on stay. */
export function normalOclc(value: string): string {
  if (!isOclc(value)) return value;
  return value.replace(/[.\s]/g, '').replace(/^\(OCoLC\)(?:ocm|ocn|on|([A-Za-z]*))0*(?=\d)/, `${OCLC}$1`);
}

/** Takes out the 001 and 003, and keeps them in an 035 as (003)001, unless one says so already. */
export function with001In035(fields: MarcField[]): MarcField[] {
  const number = controlValue(fields, '001') ?? '';
  const agency = controlValue(fields, '003')?.trim();
  const others = fields.filter(({ tag }) => tag !== '001' && tag !== '003');
  if (number.trim() === '') return others;
  const value = agency ? `(${agency})${number}` : number;
  const normal = normalOclc(value).trim();
  const isSame = (one: Subfield): boolean => one.code === 'a' && normalOclc(one.value).trim() === normal;
  if (others.some((field) => field.tag === '035' && isDataField(field) && field.subfields.some(isSame))) return others;
  return withFields(others, [{ tag: '035', ind1: ' ', ind2: ' ', subfields: [{ code: 'a', value }] }]);
}

/** Normalises OCLC numbers and keeps the first of each. An 035 whose $a is the HRID goes, if one is given. */
export function withTidy035s(fields: MarcField[], hrid?: string): MarcField[] {
  const seen = new Set<string>();
  const tidy = (subfield: Subfield): Subfield[] => {
    if (!isOclc(subfield.value)) return [subfield];
    const [code, value] = [subfield.code, normalOclc(subfield.value)];
    if (seen.has(code + value)) return [];
    seen.add(code + value);
    return [{ code, value }];
  };
  const isHrid = ({ code, value }: Subfield): boolean =>
    code === 'a' && value.replace(/^\([^)]*\)/, '').trim() === hrid;
  const result: MarcField[] = [];
  for (const field of fields) {
    if (field.tag !== '035' || !isDataField(field)) result.push(field);
    else if (hrid === undefined || !field.subfields.some(isHrid)) {
      result.push(...withSubfields(field, field.subfields.flatMap(tidy)));
    }
  }
  return result;
}
