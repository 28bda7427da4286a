import { isObject } from '../objects';

/** Tells which JSON was given in place of a snapshot. */
export function whatIs(json: unknown): string {
  if (Array.isArray(json)) return isObject(json[0]) && 'leader' in json[0] ? 'a file of MARC records' : 'a list';
  if (!isObject(json)) return 'not a JSON object';
  const { contentType, content, profile } = json;
  const inner = [content, profile].find(isObject) ?? json;
  const kind = /^(MATCH|ACTION|MAPPING)_PROFILE$/.exec(typeof contentType === 'string' ? contentType : '')?.[1];
  const named = typeof inner.name === 'string' ? ` "${inner.name}"` : '';
  const has = (...keys: string[]): boolean => keys.some((key) => key in inner);
  if (kind === 'MATCH' || has('matchDetails')) return `only the match profile${named}`;
  if (kind === 'ACTION' || has('folioRecord')) return `only the action profile${named}`;
  if (kind === 'MAPPING' || has('mappingDetails', 'incomingRecordType')) return `only the mapping profile${named}`;
  if (has('dataType')) return `the job profile${named}, but not its snapshot`;
  if (has('jobProfiles', 'matchProfiles', 'actionProfiles', 'mappingProfiles')) return 'a list of profiles';
  if (has('leader')) return 'a MARC record';
  if (has('marcFieldProtectionSettings')) return 'a list of field protections';
  if (has('245', '001', 'LDR')) return 'a file of mapping rules';
  return has('totalRecords') ? 'a list of reference data' : 'some other JSON';
}
