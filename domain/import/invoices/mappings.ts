import { checkMapping, compileMapping, type Mapping } from '../mapping/index';
import type { Problem } from '../problems';
import type { MappingField, MappingProfile } from '../profile/types';
import { HEADER_TARGET, LINE_TARGET, LINES_PATH } from './targets';

export interface InvoiceMappings {
  header: Mapping;
  line: Mapping;
  /** Reads only the numbers by which a line names its order line. */
  link: Mapping;
  takesOrderFunds: boolean;
}

const LINK_TARGET = { ...LINE_TARGET, required: [] };
const compiled = new WeakMap<MappingProfile, InvoiceMappings>();

function isOrderFunds({ path, value }: MappingField): boolean {
  return path === `${LINES_PATH}.fundDistributions[]` && value.trim().toUpperCase() === '{POL_FUND_DISTRIBUTIONS}';
}

function split(mapping: MappingProfile): { header: MappingProfile; line: MappingProfile; takesOrderFunds: boolean } {
  const isLines = ({ path, subfields }: MappingField): boolean => path === LINES_PATH && subfields.length > 0;
  const ofLine = mapping.fields.filter(isLines).flatMap(({ subfields }) => subfields.flatMap(({ fields }) => fields));
  return {
    header: { ...mapping, fields: mapping.fields.filter((field) => !isLines(field)) },
    line: { ...mapping, fields: ofLine.map((field) => (isOrderFunds(field) ? { ...field, value: '' } : field)) },
    takesOrderFunds: ofLine.some(isOrderFunds),
  };
}

export function checkInvoiceMapping(mapping: MappingProfile): Problem[] {
  const { header, line } = split(mapping);
  return [...checkMapping(header, HEADER_TARGET), ...checkMapping(line, LINE_TARGET)];
}

export function invoiceMappings(mapping: MappingProfile): InvoiceMappings {
  const known = compiled.get(mapping);
  if (known) return known;
  const { header, line, takesOrderFunds } = split(mapping);
  const linking = line.fields.filter(({ path }) => /\.(poLineId|referenceNumbers(\[\])?)$/.test(path));
  const made = {
    header: compileMapping(header, HEADER_TARGET),
    line: compileMapping(line, LINE_TARGET),
    link: compileMapping({ ...line, fields: linking }, LINK_TARGET),
    takesOrderFunds,
  };
  compiled.set(mapping, made);
  return made;
}
