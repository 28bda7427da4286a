export interface Qualifier {
  /** Keeps only the values that begin with, end with or contain the text. */
  filter?: { type: 'BEGINS_WITH' | 'ENDS_WITH' | 'CONTAINS'; text: string };
  part?: 'NUMERICS_ONLY' | 'ALPHANUMERICS_ONLY';
}

/** Where one side of a match takes its values. An indicator of `*` is any, and a control field has no subfield. */
export type Operand = { qualifier: Qualifier } & (
  | { from: 'marc'; tag: string; ind1: string; ind2: string; subfield: string }
  | { from: 'path'; path: string; identifierTypeId?: string }
  | { from: 'text'; text: string }
  | { from: 'dates'; first: string; last: string }
);

type Relation = 'CONTAINS' | 'BEGINS_WITH' | 'ENDS_WITH';

export interface Comparison {
  incoming: Operand;
  existing: Operand;
  criterion:
    'EXACTLY_MATCHES' | `EXISTING_VALUE_${Relation}_INCOMING_VALUE` | `INCOMING_VALUE_${Relation}_EXISTING_VALUE`;
}
