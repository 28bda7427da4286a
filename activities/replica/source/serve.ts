import { TidemarkError } from '../../../domain/errors';
import { type Fragment, fragmentsOf, packetsOf } from '../../../domain/replica/fragments';
import { toJava } from '../../../domain/replica/java/index';
import type { RangeMethods, SourceMethods } from '../../../domain/replica/methods';
import type { LoadResult, PartitionResult } from '../../../domain/replica/protocol';
import type { Source } from '../../../domain/replica/source';
import { GROUPS, HEADERS, type Role, TOPICS } from '../transport/bus';
import { dispatch, type Handlers } from '../transport/rpc';
import { type Request, serve } from '../transport/server';
import { containerOf, isLater, readApart, resultsOf } from './answers';

/** What only a Source that is MongoDB can answer. */
export type Inspection = Handlers<RangeMethods & Pick<SourceMethods, 'describe' | 'identify'>>;

export interface Zone {
  zone: string;
  source: Source;
  inspection: Inspection;
  pinOf?: (type: string) => Promise<string>;
  /** How many partitions can be loaded while the rest are being worked out. */
  readyOf?: (loadingId: string) => Promise<number>;
  onReady?: () => void;
}

type Send = (method: string, parts: Buffer[]) => null;

const DEFAULT_BATCH_SIZE = 100;

/** Serves a zone over Kafka, until the role's signal aborts. */
export function serveSource(role: Role, zone: Zone): Promise<void> {
  const answers = TOPICS.sourceAnswers;
  // A method that sends parts returns first.
  const handle = async (request: Request): Promise<void> => {
    let sending = (): Promise<void> => Promise.resolve();
    const send: Send = (method, parts) => {
      sending = () => request.answer(answers, parts, { [HEADERS.reply]: method });
      return null;
    };
    const handlers = { ...zone.inspection, ...specifiedMethods(role, zone, send) };
    const vouch = (args: unknown): Promise<void> => checkPin(zone, request, args as { type?: string });
    if (await dispatch<SourceMethods>(role, request, handlers, { answers, pulse: false, vouch })) await sending();
  };
  return serve(role, {
    name: `the Source of zone ${zone.zone}`,
    group: GROUPS.source(zone.zone),
    topics: [TOPICS.source],
    answerTopics: [answers],
    accepts: ({ headers }) => headers[HEADERS.zone] === zone.zone,
    handle,
    onReady: zone.onReady,
  });
}

/** After the read, so that a collection that was made anew meanwhile is noticed too. */
async function checkPin({ zone, pinOf }: Zone, { headers }: Request, { type }: { type?: string }): Promise<void> {
  const pin = headers[HEADERS.pin];
  if (pin === undefined || type === undefined || pin === (await pinOf?.(type))) return;
  throw new TidemarkError(
    'BAD_CONFIG',
    `Zone ${zone} now serves another ${type} than when this run began. See that all its processes have the same database and tidemark.replica.source.types, and run it again.`,
  );
}

function specifiedMethods(
  role: Role,
  { zone, source, readyOf }: Zone,
  send: Send,
): Omit<Handlers<SourceMethods>, keyof Inspection> {
  const { config } = role.connections;
  const cut = (result: LoadResult): Array<Fragment<Buffer>> =>
    fragmentsOf(toJava('LoadResult', result), config['tidemark.replica.source.part-bytes']);
  return {
    initLoad: ({ type }) => source.initLoad(type),
    async getBatchCount({ loadingId }) {
      const size = await source.countPartitions(loadingId);
      return size === 'pending'
        ? { estimateCode: 'PS_ADAPTIVE_PENDING', size: (await readyOf?.(loadingId)) ?? null }
        : { estimateCode: 'PS_ADAPTIVE_READY', size };
    },
    async loadBatchAsync({ loadingId, index }, request) {
      const { type, objects } = await source.loadPartition(loadingId, index);
      const dataContainers = objects.map((object) => containerOf(type, object));
      const parts = stamped(request, zone, type, cut({ code: 'OK', dataContainers }));
      return send(
        'loadInitBatch',
        parts.map((part) => toJava('InitBatchResult', part)),
      );
    },
    abort: ({ loadingId }) => source.abort(loadingId).then(() => null),
    async getQualitySample({ type, sampleThreshold }, request) {
      const keys = (await source.sample(type, sampleThreshold)).slice(0, sampleThreshold);
      const packets = stamped(request, zone, type, packetsOf(keys));
      return send(
        'loadQualitySample',
        packets.map((packet) => toJava('SampleResult', packet)),
      );
    },
    getQualityBatchSize: async ({ type }) => ({
      estimateCode: 'PS_ADAPTIVE_READY',
      size: (await source.batchSize?.(type)) ?? DEFAULT_BATCH_SIZE,
    }),
    async getQualityBatch({ keys, type }, request) {
      const answers = await readApart(role, source, type, keys);
      const results = resultsOf(type, answers, config['tidemark.replica.source.partition-bytes']);
      const parts = stamped(request, zone, type, results.flatMap(cut));
      return send(
        'loadQualityBatch',
        parts.map((part) => toJava('QualityBatchResult', part)),
      );
    },
    async loadQualityBatch({ keys, type }) {
      const answers = await readApart(role, source, type, keys);
      return {
        code: answers.some(isLater) ? 'DEFERRED' : 'OK',
        dataContainers: answers.flatMap((one) => (isLater(one) ? [] : containerOf(type, one))),
      };
    },
  };
}

function stamped<T>(
  request: Request,
  zoneId: string,
  entryType: string,
  fragments: Array<Fragment<T>>,
): Array<PartitionResult<T>> {
  const shared = { requestId: request.id, responseTimestampMs: Date.now(), entryType, zoneId };
  return fragments.map((fragment, i) => ({ ...shared, ...fragment, responseId: BigInt(i) }));
}
