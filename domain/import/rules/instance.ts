import { closest } from '../../spelling';
import { rulesErrors } from './errors';

export type Instance = Record<string, unknown>;
type Part = Record<string, unknown>;

/** The objects that the rules of one entity are filling, by their list's place in OBJECT_LISTS. */
export type Entity = (Part | undefined)[];

export type Writer = (value: string, instance: Instance, entity: Entity) => void;

const VALUES = [
  'hrid',
  'source',
  'title',
  'indexTitle',
  'matchKey',
  'sourceUri',
  'catalogedDate',
  'instanceTypeId',
  'modeOfIssuanceId',
  'statusId',
  'staffSuppress',
  'discoverySuppress',
  'deleted',
  'previouslyHeld',
];
const BOOLEANS = ['staffSuppress', 'discoverySuppress', 'deleted', 'previouslyHeld', 'primary', 'staffOnly'];
const DATES = ['dateTypeId', 'date1', 'date2'];
const TEXT_LISTS = [
  'editions',
  'publicationFrequency',
  'publicationRange',
  'physicalDescriptions',
  'administrativeNotes',
];
const ID_LISTS = ['instanceFormatIds', 'statisticalCodeIds', 'natureOfContentTermIds'];
const LISTS_WITHOUT_REPEATS = ['languages', ...ID_LISTS];
const LINKED_TITLE = ['isbnId', 'isbnValue', 'issnId', 'issnValue'];

/** An object that lacks its `main` part is left out, since FOLIO would refuse the whole Instance. */
const OBJECT_LISTS: { name: string; main?: string; others: string[]; reshape?: (part: Part) => Part | Part[] }[] = [
  { name: 'alternativeTitles', main: 'alternativeTitle', others: ['alternativeTitleTypeId', 'authorityId'] },
  { name: 'series', main: 'value', others: ['authorityId'] },
  { name: 'identifiers', main: 'value', others: ['identifierTypeId'] },
  {
    name: 'contributors',
    main: 'name',
    others: ['contributorTypeId', 'contributorTypeText', 'contributorNameTypeId', 'authorityId', 'primary'],
  },
  { name: 'subjects', main: 'value', others: ['authorityId', 'sourceId', 'typeId'] },
  { name: 'classifications', main: 'classificationNumber', others: ['classificationTypeId'] },
  { name: 'publication', others: ['publisher', 'place', 'dateOfPublication', 'role'] },
  {
    name: 'electronicAccess',
    main: 'uri',
    others: ['linkText', 'materialsSpecification', 'publicNote', 'relationshipId'],
    reshape: linkPerAddress,
  },
  { name: 'notes', main: 'note', others: ['instanceNoteTypeId', 'staffOnly'] },
  { name: 'precedingTitles', main: 'title', others: LINKED_TITLE, reshape: linkedTitle },
  { name: 'succeedingTitles', main: 'title', others: LINKED_TITLE, reshape: linkedTitle },
];

/** FOLIO writes empty lists too. */
export function emptyInstance(): Instance {
  return {
    source: 'MARC',
    alternativeTitles: [],
    editions: [],
    series: [],
    identifiers: [],
    contributors: [],
    subjects: [],
    classifications: [],
    publication: [],
    publicationFrequency: [],
    publicationRange: [],
    electronicAccess: [],
    instanceFormatIds: [],
    physicalDescriptions: [],
    languages: [],
    notes: [],
    administrativeNotes: [],
    statisticalCodeIds: [],
    natureOfContentTermIds: [],
    precedingTitles: [],
    succeedingTitles: [],
    parentInstances: [],
    childInstances: [],
  };
}

const WRITERS = new Map<string, Writer>([
  ...VALUES.map((name) => [name, valueWriter(name)] as const),
  ...DATES.map((name) => [`dates.${name}`, dateWriter(name)] as const),
  ...['languages', ...TEXT_LISTS].map((name) => [name, textWriter(name)] as const),
  ...ID_LISTS.map((name) => [name, idsWriter(name)] as const),
  ...OBJECT_LISTS.flatMap(({ name, main, others }, slot) =>
    (main ? [main, ...others] : others).map((part) => [`${name}.${part}`, partWriter(name, part, slot)] as const),
  ),
]);

export function writerOf(target: string, tag: string): Writer {
  const writer = WRITERS.get(target);
  if (writer) return writer;
  throw rulesErrors.unknownTarget({ tag, target, nearest: closest(target.slice(0, 100), [...WRITERS.keys()]) });
}

/** A rule that runs on each of several subfields gives its id or boolean several times over. */
function converterOf(name: string): (value: string) => unknown {
  if (BOOLEANS.includes(name)) return (value) => value !== 'false' && /^true\b/i.test(value);
  if (name.endsWith('Id')) return (value) => (value.includes(' ') ? value.trim().split(' ')[0] : value);
  return (value) => value;
}

function valueWriter(name: string): Writer {
  const convert = converterOf(name);
  return (value, instance) => {
    instance[name] = convert(value);
  };
}

function dateWriter(name: string): Writer {
  return (value, instance) => {
    if (value.trim() !== '') ((instance.dates ??= {}) as Part)[name] = value;
  };
}

function textWriter(name: string): Writer {
  return (value, instance) => (instance[name] as string[]).push(value);
}

function idsWriter(name: string): Writer {
  return (value, instance) => {
    for (const id of value.split(' ')) if (id !== '') (instance[name] as string[]).push(id);
  };
}

function partWriter(list: string, name: string, slot: number): Writer {
  const convert = converterOf(name);
  return (value, instance, entity) => {
    let part = entity[slot];
    if (!part) (instance[list] as Part[]).push((part = entity[slot] = {}));
    part[name] = convert(value);
  };
}

export function finish(instance: Instance): Instance {
  instance.source = 'MARC';
  for (const name of LISTS_WITHOUT_REPEATS) {
    const codes = instance[name] as string[];
    if (codes.length > 1) instance[name] = [...new Set(codes)];
  }
  for (const { name, main, reshape } of OBJECT_LISTS) {
    const parts = instance[name] as Part[];
    if (parts.length === 0 || !main) continue;
    const whole = parts.filter((part) => part[main] !== undefined);
    instance[name] = reshape ? whole.flatMap(reshape) : whole;
  }
  return instance;
}

function linkedTitle({ title, isbnId, isbnValue, issnId, issnValue }: Part): Part {
  const identifiers = [
    { identifierTypeId: isbnId, value: isbnValue },
    { identifierTypeId: issnId, value: issnValue },
  ];
  return { title, identifiers: identifiers.filter(({ identifierTypeId, value }) => identifierTypeId && value) };
}

/** The rules join a repeated $u with spaces, which would leave no link that works. */
function linkPerAddress(link: Part): Part[] {
  return (link.uri as string).split(/ (?=(?:https?|ftp):\/\/)/).map((uri) => ({ ...link, uri }));
}
