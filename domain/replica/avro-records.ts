import type { OperationType } from './protocol';

export interface TransportObject {
  key: string;
  version: number;
  oper_type: OperationType;
  data: Buffer;
}

/** The specification gives the first three records. The other two are ours. */
export interface AvroRecords {
  PprbKeyContainer: { key: string; entry_type: string; zone_id: string };
  PprbOffDqKeyContainer: { key: string[]; entry_type: string; global_type: string; zone_id: string | null };
  PprbErrorContainer: {
    data_type: string;
    message_id: string;
    interaction_type: string;
    exception_code: string;
    exception_timestamp: number;
    exception_trace: string | null;
    exception_message: string | null;
    id_sample: string[];
  };
  PprbSampleRequest: { entry_type: string[]; sample_threshold: number };
  PprbTransportContainer: {
    data_type: string;
    message_id: string;
    entry_type: string;
    zone_id: string | null;
    objects: TransportObject[];
    unanswered: Array<{ key: string; code: string }>;
    failure: string | null;
    last: boolean;
  };
}

export type AvroSchema =
  | 'string'
  | 'bytes'
  | 'int'
  | 'long'
  | 'boolean'
  | ['null', 'string']
  | { type: 'enum'; name: string; symbols: string[] }
  | { type: 'array'; items: AvroSchema }
  | RecordSchema;

export interface RecordSchema {
  type: 'record';
  name: string;
  namespace: string;
  fields: Array<{ name: string; type: AvroSchema }>;
}

function record(name: string, types: Record<string, AvroSchema>): RecordSchema {
  const fields = Object.entries(types).map(([field, type]) => ({ name: field, type }));
  return { type: 'record', name, namespace: 'com.sbt.pprbod.avro.journal.classes', fields };
}

const OPTIONAL_STRING: AvroSchema = ['null', 'string'];
const STRINGS: AvroSchema = { type: 'array', items: 'string' };

const TRANSPORT_OBJECT = record('PprbTransportObject', {
  key: 'string',
  version: 'long',
  oper_type: { type: 'enum', name: 'OperationType', symbols: ['CREATE', 'UPDATE', 'DELETE'] },
  data: 'bytes',
});

export const AVRO_SCHEMAS: Readonly<Record<keyof AvroRecords, RecordSchema>> = {
  PprbKeyContainer: record('PprbKeyContainer', { key: 'string', entry_type: 'string', zone_id: 'string' }),
  PprbOffDqKeyContainer: record('PprbOffDqKeyContainer', {
    key: STRINGS,
    entry_type: 'string',
    global_type: 'string',
    zone_id: OPTIONAL_STRING,
  }),
  PprbErrorContainer: record('PprbErrorContainer', {
    data_type: 'string',
    message_id: 'string',
    interaction_type: 'string',
    exception_code: 'string',
    exception_timestamp: 'long',
    exception_trace: OPTIONAL_STRING,
    exception_message: OPTIONAL_STRING,
    id_sample: STRINGS,
  }),
  PprbSampleRequest: record('PprbSampleRequest', { entry_type: STRINGS, sample_threshold: 'int' }),
  PprbTransportContainer: record('PprbTransportContainer', {
    data_type: 'string',
    message_id: 'string',
    entry_type: 'string',
    zone_id: OPTIONAL_STRING,
    objects: { type: 'array', items: TRANSPORT_OBJECT },
    unanswered: { type: 'array', items: record('PprbUnansweredKey', { key: 'string', code: 'string' }) },
    failure: OPTIONAL_STRING,
    last: 'boolean',
  }),
};
