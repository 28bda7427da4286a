import type { LibraryWork } from '../library';
import type { Protection } from '../marc/edit-types';
import { modifyRecord } from '../marc/edits';
import { without9Subfields } from '../marc/fields';
import { asCreated, asUpdated, idsOf } from '../marc/identifiers';
import { overlayRecord } from '../marc/overlay';
import { merged } from '../objects';
import type { ActionNode } from '../profile/types';
import { type DataField, isDataField, type MarcRecord } from '../records';
import { inventoryErrors } from './errors';
import { nextHrid } from './hrids';
import { marcOf, replaceMarc } from './incoming';
import { marcIdentifierKeys } from './index-keys';
import { identifierKeys, type Instance, INSTANCE_KIND, MARC_KIND, type MarcEntity } from './kinds';
import { mapped } from './mappings';
import { advance, created, progressOf, targetsOf } from './progress';
import { childrenOf, DEPTH, load } from './relations';
import { stepOf } from './steps';

/** An instance and the MARC record that it is mapped from. They are always saved together. */
interface Bib {
  instance: Instance;
  marc: MarcEntity;
}

/** What staff set, and a new MARC record leaves alone. */
const STAFF_FIELDS = [
  ...['statusId', 'statusUpdatedDate', 'catalogedDate', 'statisticalCodeIds', 'natureOfContentTermIds', 'tags'],
  ...['administrativeNotes', 'discoverySuppress', 'staffSuppress', 'previouslyHeld'],
  ...['parentInstances', 'childInstances'],
];

/** An order creates its instance without an action, and so without a mapping profile. */
export async function createInstance(work: LibraryWork, node?: ActionNode): Promise<string> {
  const incoming = incomingFor(work, node);
  const { instanceId, sourceId } = idsOf(incoming);
  if (instanceId || sourceId) throw inventoryErrors.alreadyImported();
  const ids = { hrid: await nextHrid(work.store, 'instances'), instanceId: work.newId(), sourceId: work.newId() };
  const record = asCreated(incoming, ids);
  const instance = withProfileFields(work, node, remapped(work, { id: ids.instanceId, hrid: ids.hrid }, record));
  save(work, 'CREATE', { instance, marc: { id: ids.sourceId, instanceId: instance.id, record } });
  replaceMarc(work, record);
  created(work, DEPTH.instance, [instance.id]);
  return instance.id;
}

/** Serves UPDATE INSTANCE and UPDATE MARC_BIBLIOGRAPHIC, since neither changes without the other. */
export async function updateInstances(work: LibraryWork, node: ActionNode): Promise<void> {
  const bibs = await bibsOf(work, targetsOf(work, node, DEPTH.instance));
  const incoming = incomingFor(work, node);
  const options = { protections: protectionsOf(work, node), edits: node.mapping.marc };
  for (const bib of bibs) {
    // A second, whole overlay would undo an update of chosen fields.
    const done = node.recordType === 'INSTANCE' && progressOf(work).stored.includes(bib.instance.id);
    const { instance, marc } = done ? bib : withRecord(work, bib, overlayRecord(bib.marc.record, incoming, options));
    save(work, 'UPDATE', { instance: withProfileFields(work, node, instance), marc });
  }
  if (bibs[0] && bibs.length === 1) replaceMarc(work, stamped(work, bibs[0], incoming));
}

/** Edits the incoming record for the steps that follow, and what the steps before have stored of it. */
export async function modifyMarc(work: LibraryWork, node: ActionNode): Promise<void> {
  const { marc: edits } = node.mapping;
  const edited = (record: MarcRecord, protections: Protection[] = []): MarcRecord =>
    edits ? modifyRecord(record, edits, protections) : record;
  replaceMarc(work, edited(marcOf(work)));
  const { sources, stored } = progressOf(work);
  const editedRepeat = (field: DataField): DataField => {
    const { fields } = edited({ leader: marcOf(work).leader, fields: [field] });
    return fields.filter(isDataField).find(({ tag }) => tag === field.tag) ?? { ...field, subfields: [] };
  };
  advance(work, { sources: sources.map(({ id, field }) => ({ id, field: editedRepeat(field) })) });
  const bibs = await bibsOf(work, stored);
  for (const bib of bibs)
    save(work, 'MODIFY', withRecord(work, bib, edited(bib.marc.record, protectionsOf(work, node))));
  if (bibs.length === 0) work.note({ actionType: 'MODIFY', entityType: 'MARC_BIBLIOGRAPHIC', note: node.name });
}

function incomingFor(work: LibraryWork, node: ActionNode | undefined): MarcRecord {
  return node?.remove9Subfields ? without9Subfields(marcOf(work)) : marcOf(work);
}

function protectionsOf({ library }: LibraryWork, { mapping }: ActionNode): Protection[] {
  return mapping.protections.length > 0 ? [...library.protections, ...mapping.protections] : library.protections;
}

/** An instance that was stored without MARC gets an empty record to overlay. */
async function bibsOf(work: LibraryWork, ids: string[]): Promise<Bib[]> {
  const [instances, records] = await Promise.all([
    load(work.store, INSTANCE_KIND, ids),
    childrenOf(work.store, MARC_KIND, ids),
  ]);
  return instances.map((instance) => ({
    instance,
    marc: records.find(({ instanceId }) => instanceId === instance.id) ?? {
      id: work.newId(),
      instanceId: instance.id,
      record: { leader: marcOf(work).leader, fields: [] },
    },
  }));
}

function stamped({ now }: LibraryWork, { instance, marc }: Bib, record: MarcRecord): MarcRecord {
  return asUpdated(record, { hrid: instance.hrid, instanceId: instance.id, sourceId: marc.id }, now);
}

function withRecord(work: LibraryWork, bib: Bib, changed: MarcRecord): Bib {
  const record = stamped(work, bib, changed);
  return { instance: remapped(work, bib.instance, record), marc: { ...bib.marc, record } };
}

function remapped({ library }: LibraryWork, before: Instance, record: MarcRecord): Instance {
  const instance: Instance = Object.assign(library.toInstance(record), { id: before.id, hrid: before.hrid });
  for (const name of STAFF_FIELDS) {
    // Where staff have set nothing, the rules may: a record marked as deleted is suppressed.
    const value = before[name];
    const isSet = Array.isArray(value) ? value.length > 0 : Boolean(value);
    if (isSet || (value !== undefined && instance[name] === undefined)) instance[name] = value;
  }
  return instance;
}

function withProfileFields(work: LibraryWork, node: ActionNode | undefined, before: Instance): Instance {
  if (node?.recordType !== 'INSTANCE' || node.mapping.fields.length === 0) return before;
  const after = mapped(work, node, before);
  return after.statusId === before.statusId ? after : { ...after, statusUpdatedDate: work.now.toISOString() };
}

function save(work: LibraryWork, action: 'CREATE' | 'UPDATE' | 'MODIFY', { instance, marc }: Bib): void {
  if (!instance.title) throw inventoryErrors.noTitle();
  const shared = new Set(identifierKeys(instance));
  const extraKeys = marcIdentifierKeys(marc.record).filter((key) => !shared.has(key));
  work.store.save(MARC_KIND, merged(marc, { extraKeys }));
  work.store.save(INSTANCE_KIND, instance);
  work.note(stepOf(action, 'MARC_BIBLIOGRAPHIC', marc));
  work.note(stepOf(action, 'INSTANCE', instance));
  const { stored } = progressOf(work);
  if (!stored.includes(instance.id)) advance(work, { stored: [...stored, instance.id] });
}
