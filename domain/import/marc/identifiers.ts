import { type DataField, isDataField, type MarcField, type MarcRecord } from '../records';
import { controlValue, withFields } from './fields';
import { with001In035, withTidy035s } from './system-numbers';

interface Ids {
  hrid: string;
  instanceId: string;
  sourceId: string;
}

export function holdsIds(field: MarcField): field is DataField {
  return field.tag === '999' && isDataField(field) && field.ind1 === 'f' && field.ind2 === 'f';
}

/** What the record's 999 ff says. */
export function idsOf(record: MarcRecord): { instanceId?: string; sourceId?: string } {
  const subfields = record.fields.filter(holdsIds).flatMap((field) => field.subfields);
  const first = (wanted: string): string | undefined =>
    subfields.find(({ code, value }) => code === wanted && value.trim() !== '')?.value.trim();
  return { instanceId: first('i'), sourceId: first('s') };
}

/** The record as it is first stored. The caller has refused one that has ids already. */
export function asCreated(record: MarcRecord, ids: Ids): MarcRecord {
  return { leader: record.leader, fields: withIds(withTidy035s(with001In035(record.fields)), ids) };
}

/** The record as it is stored after a change. */
export function asUpdated(record: MarcRecord, ids: Ids, now: Date): MarcRecord {
  const own = controlValue(record.fields, '001') === ids.hrid;
  const fields = (own ? record.fields : with001In035(record.fields)).filter(
    ({ tag }) => tag !== '001' && tag !== '003' && tag !== '005',
  );
  const stamp = { tag: '005', value: now.toISOString().replace(/[-T:]/g, '').slice(0, 16) };
  return { leader: record.leader, fields: withIds(withFields(withTidy035s(fields, ids.hrid), [stamp]), ids) };
}

function withIds(fields: MarcField[], { hrid, instanceId, sourceId }: Ids): MarcField[] {
  const result: MarcField[] = [{ tag: '001', value: hrid }];
  const subfields = [
    { code: 's', value: sourceId },
    { code: 'i', value: instanceId },
  ];
  for (const field of fields) {
    if (holdsIds(field)) subfields.push(...field.subfields.filter(({ code }) => code !== 's' && code !== 'i'));
    else result.push(field);
  }
  result.push({ tag: '999', ind1: 'f', ind2: 'f', subfields });
  return result;
}
