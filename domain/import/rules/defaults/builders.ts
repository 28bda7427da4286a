/** A piece of FOLIO's rules format. */
export type Json = Record<string, unknown>;

/** Takes off the ISBD punctuation that leads to the next subfield. */
export const TIDY = 'trim, remove_ending_punc, trim';

export function calling(type: string, parameter?: Json): Json {
  return { rules: [{ conditions: [{ type, ...(parameter && { parameter }) }] }] };
}

export function constant(value: string): Json {
  return { rules: [{ conditions: [], value }] };
}

/** Runs the rules on each subfield. */
export function each(target: string, codes: string, ...options: Json[]): Json {
  return Object.assign({ target, subfield: [...codes] }, ...options) as Json;
}

/** Runs the rules on the subfields once they are joined. */
export function joined(target: string, codes: string, ...options: Json[]): Json {
  return each(target, codes, { applyRulesOnConcatenatedData: true }, ...options);
}

export function delimited(...groups: [codes: string, delimiter: string][]): Json {
  return { subFieldDelimiter: groups.map(([codes, value]) => ({ value, subfields: [...codes] })) };
}

export function entity(...mappings: Json[]): Json {
  return { entity: mappings };
}

export function entityPerSubfield(...mappings: Json[]): Json {
  return { entityPerRepeatedSubfield: true, entity: mappings };
}

export function when(ind1: string, ind2: string, entry: Json): Json {
  return { indicators: { ind1, ind2 }, ...entry };
}
