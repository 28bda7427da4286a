import type { Entity, EntityKind } from '../processor';
import type { MarcRecord } from '../records';
import { KEY, marcIdentifierKeys, parentKey, valueKey, valueKeys } from './index-keys';

export interface Instance extends Entity {
  hrid: string;
  identifiers?: Array<{ value?: unknown }>;
}

export interface Holdings extends Entity {
  hrid: string;
  instanceId: string;
  permanentLocationId: string;
  formerIds?: string[];
}

export interface Item extends Entity {
  hrid: string;
  holdingsRecordId: string;
  status: { name: string; date?: string };
  barcode?: string;
  formerIds?: string[];
}

export interface MarcEntity extends Entity {
  instanceId: string;
  record: MarcRecord;
  /** The keys of those identifiers that the instance lacks. The others are found through the instance. */
  extraKeys?: string[];
}

export function identifierKeys({ identifiers }: Instance): string[] {
  const values = identifiers?.map(({ value }) => value);
  return valueKeys(KEY.identifier, values);
}

export const INSTANCE_KIND: EntityKind<Instance> = {
  name: 'instances',
  keys: (instance) => [valueKey(KEY.hrid, instance.hrid), ...identifierKeys(instance)],
};

export const HOLDINGS_KIND: EntityKind<Holdings> = {
  name: 'holdings',
  keys: ({ instanceId, hrid, formerIds }) => [
    parentKey(instanceId),
    valueKey(KEY.hrid, hrid),
    ...valueKeys(KEY.formerId, formerIds),
  ],
};

export const ITEM_KIND: EntityKind<Item> = {
  name: 'items',
  keys: ({ holdingsRecordId, hrid, barcode, formerIds }) => [
    parentKey(holdingsRecordId),
    valueKey(KEY.hrid, hrid),
    ...valueKeys(KEY.barcode, [barcode]),
    ...valueKeys(KEY.formerId, formerIds),
  ],
};

export const MARC_KIND: EntityKind<MarcEntity> = {
  name: 'marc',
  keys: ({ instanceId, record, extraKeys }) => [parentKey(instanceId), ...(extraKeys ?? marcIdentifierKeys(record))],
  marcFields: ['record'],
};
