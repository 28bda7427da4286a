import { closest } from '../../spelling';
import { rulesErrors } from './errors';
import {
  LOCAL_KINDS,
  STANDARD_KINDS,
  type ReferenceData,
  type ReferenceEntry,
  type ReferenceKind,
} from './reference-kinds';

const KINDS = [...STANDARD_KINDS, ...LOCAL_KINDS];

/** What FOLIO's answers, paths and sample files call some of the kinds. */
const OTHER_NAMES: Record<string, ReferenceKind> = {
  mtypes: 'materialTypes',
  holdingsRecordsSources: 'holdingsSources',
  itemDamageStatuses: 'itemDamagedStatuses',
  modesOfIssuance: 'issuanceModes',
  resourceIdentifiers: 'identifierTypes',
  formatIdentifiers: 'instanceFormats',
  tenantAddresses: 'addresses',
};

const PAGING_KEYS = ['totalRecords', 'resultInfo'];

const lettersOf = (name: string): string => name.toLowerCase().replace(/[^a-z]/g, '');

const KIND_BY_LETTERS = new Map([
  ...KINDS.map((kind) => [lettersOf(kind), kind] as const),
  ...Object.entries(OTHER_NAMES).map(([name, kind]) => [lettersOf(name), kind] as const),
]);

const nearestKind = (name: string): string | undefined => closest(name.slice(0, 100), KINDS);

/** Takes a bare list named after its kind, an answer of FOLIO's API, or an object with several kinds. */
export function readReference(json: unknown, fileName: string): ReferenceData {
  if (Array.isArray(json)) {
    const stem = fileName.split(/[\\/]/).at(-1)?.split('.')[0] ?? '';
    const kind = KIND_BY_LETTERS.get(lettersOf(stem));
    if (!kind) throw rulesErrors.unnamedList({ file: fileName, nearest: nearestKind(stem) });
    return { [kind]: readEntries(json, kind, fileName) };
  }
  const object = (typeof json === 'object' && json !== null ? json : {}) as Record<string, unknown>;
  const lists = Object.entries(object).filter(([key]) => !PAGING_KEYS.includes(key));
  if (!lists.some(([, list]) => Array.isArray(list))) throw rulesErrors.notReference({ file: fileName });
  const data: ReferenceData = {};
  for (const [key, list] of lists) {
    const kind = KIND_BY_LETTERS.get(lettersOf(key));
    if (!kind) throw rulesErrors.unknownKind({ file: fileName, kind: key, nearest: nearestKind(key) });
    if (!Array.isArray(list)) throw rulesErrors.notReference({ file: `"${key}" in ${fileName}` });
    const total = Number(object.totalRecords);
    // FOLIO answers with ten entries unless it is asked for more.
    if (lists.length === 1 && total > list.length) {
      throw rulesErrors.partialExport({ file: fileName, found: list.length, total, kind });
    }
    data[kind] = [...(data[kind] ?? []), ...readEntries(list, kind, fileName)];
  }
  return data;
}

function readEntries(list: unknown[], kind: ReferenceKind, file: string): ReferenceEntry[] {
  return list.map((entry, index) => {
    const text = (part: string, value: unknown): string => {
      if (typeof value === 'string' && value.trim() !== '') return value.trim();
      throw rulesErrors.badEntry({ file, kind, part, number: index + 1 });
    };
    // Acquisition methods have a value where the others have a name.
    const { id, value, name = value, code } = Object(entry) as Record<string, unknown>;
    const hasCode = typeof code === 'number' || (typeof code === 'string' && code.trim() !== '');
    return { id: text('id', id), name: text('name', name), ...(hasCode && { code: String(code).trim() }) };
  });
}
