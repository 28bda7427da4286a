/** A field protection. `*` stands for anything. */
export interface Protection {
  tag: string;
  ind1: string;
  ind2: string;
  subfield: string;
  data: string;
  /** This profile lifts the protection. */
  override: boolean;
}

export interface MarcEdits {
  option: 'MODIFY' | 'UPDATE';
  /** FOLIO's marcMappingDetails, in their order. */
  details: unknown[];
}
