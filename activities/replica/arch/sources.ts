import { backoffMs } from '../../../domain/backoff';
import { messageOf, TidemarkError } from '../../../domain/errors';
import type { Received } from '../../../domain/parts';
import { Assembly, BYTES, KEYS } from '../../../domain/replica/fragments';
import { fromJava } from '../../../domain/replica/java/index';
import type { Answer, Args, SourceMethods } from '../../../domain/replica/methods';
import type { LoadResult, PartitionResult } from '../../../domain/replica/protocol';
import type { Route } from '../../../domain/replica/settings';
import { SECOND_MS } from '../../../domain/time';
import { counted } from '../../../domain/words';
import { rest } from '../../waiting';
import { HEADERS, isSetback, type Role, TOPICS } from '../transport/bus';
import type { Caller } from '../transport/caller';
import { callOf, resultOf, throwIfException } from '../transport/rpc';

const BACKOFF = { minMs: 100, maxMs: 10 * SECOND_MS, jitter: 0.2 };

/** Makes a request again, under a new id, while it times out, is corrupt or meets an exception. */
export async function withAttempts<T>(
  role: Pick<Role, 'log' | 'signal'>,
  attempts: number,
  what: string,
  request: () => Promise<T>,
  worthAnother = isSetback,
): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await request();
    } catch (error) {
      if (!worthAnother(error)) throw error;
      const cause = messageOf(error);
      if (attempt >= attempts) {
        throw new TidemarkError('WORK_FAILED', `Gave up on ${what} after ${counted(attempt, 'attempt')}: ${cause}`);
      }
      role.log.warn({ what, attempt, cause }, 'Asking again');
      await rest(role, backoffMs(BACKOFF, attempt));
    }
  }
}

/** One zone of the Source, as ARCH calls it. Each method is a single attempt. */
export class SourceZone {
  constructor(
    private readonly caller: Caller,
    readonly zone: string,
    private readonly route: Pick<Route, 'timeoutMs' | 'pins'>,
    private readonly signal: AbortSignal,
  ) {}

  async call<Name extends keyof SourceMethods>(
    method: Name,
    args: Args<SourceMethods[Name]>,
  ): Promise<Answer<SourceMethods[Name]>> {
    const { result } = await this.exchange(method, args, (answer) => resultOf(method, answer));
    return result as Answer<SourceMethods[Name]>;
  }

  /** The serialized LoadResult, checked against its hashes. */
  partition(type: string, loadingId: string, index: number): Promise<Buffer> {
    const assembly = new Assembly(BYTES);
    return this.exchange('loadBatchAsync', { loadingId, index }, (answer) => {
      const part = this.partOf(answer, 'loadInitBatch', type, (bytes) => fromJava('InitBatchResult', bytes));
      return part && assembly.add(part);
    });
  }

  sample(type: string, sampleThreshold: number): Promise<string[]> {
    const assembly = new Assembly(KEYS);
    return this.exchange('getQualitySample', { type, sampleThreshold }, (answer) => {
      const part = this.partOf(answer, 'loadQualitySample', type, (bytes) => fromJava('SampleResult', bytes));
      return part && assembly.add(part);
    });
  }

  /** There is no end marker, so this goes on until `isComplete` says so, or the timeout. */
  async objects(type: string, keys: string[], isComplete: (result: LoadResult) => boolean): Promise<void> {
    const assembly = new Assembly(BYTES);
    await this.exchange('getQualityBatch', { keys, type }, (answer) => {
      const part = this.partOf(answer, 'loadQualityBatch', type, (bytes) => fromJava('QualityBatchResult', bytes));
      const whole = part && assembly.add(part);
      return (whole && isComplete(fromJava('LoadResult', whole))) || undefined;
    });
  }

  private partOf<T>(
    answer: Received,
    method: string,
    type: string,
    read: (bytes: Buffer) => PartitionResult<T>,
  ): PartitionResult<T> | undefined {
    if (answer.headers[HEADERS.reply] !== method) return void throwIfException(answer);
    const part = read(answer.value);
    if (part.requestId === answer.headers[HEADERS.id] && part.zoneId === this.zone && part.entryType === type)
      return part;
    throw new TidemarkError('DAMAGED_DATA', `Zone ${this.zone} sent a part of another request, zone or type.`);
  }

  private exchange<T>(method: string, args: object, onAnswer: (answer: Received) => T | undefined): Promise<T> {
    const { value, headers } = callOf(method, args);
    // The calls of one loading meet in one process, unless they carry its data.
    const key = method !== 'loadBatchAsync' && 'loadingId' in args ? { key: String(args.loadingId) } : {};
    // Resources are worth freeing however late.
    const expiry = method === 'abort' ? { [HEADERS.timeoutMs]: 'never' } : undefined;
    const { pins = {} } = this.route;
    const pin = Object.hasOwn(pins, this.zone) ? { [HEADERS.pin]: pins[this.zone] as string } : undefined;
    return this.caller.exchange({
      topic: TOPICS.source,
      whom: `Zone ${this.zone} of the Source`,
      message: { ...key, value, headers: { ...headers, ...expiry, ...pin, [HEADERS.zone]: this.zone } },
      timeoutMs: this.route.timeoutMs,
      signal: this.signal,
      onAnswer,
    });
  }
}
