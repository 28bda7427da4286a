import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Message, Received } from '../../../domain/parts';
import { SECOND_MS } from '../../../domain/time';
import { HEADERS, Setback } from './bus';
import type { Request } from './server';

const PERMIT = 'permit';
const PATIENCE_MS = 30 * SECOND_MS;

/**
 * A request outlives its caller: it stays on its topic, or in hand, after a pause, a cancellation or a crash. So before
 * it overwrites or deletes anything, it asks whether the caller still waits for it.
 */
export class Permits {
  private readonly awaited = new Map<string, () => void>();

  constructor(private readonly answers: string) {}

  async obtain(request: Request): Promise<void> {
    const [ticket, over] = [randomUUID(), new AbortController()];
    const granted = new Promise<true>((resolve) => this.awaited.set(ticket, () => resolve(true)));
    try {
      await request.answer(this.answers, [Buffer.from(ticket)], { [HEADERS.reply]: PERMIT });
      const signal = AbortSignal.any([request.signal, over.signal]);
      if (await Promise.race([granted, sleep(PATIENCE_MS, false, { signal })])) return;
      throw new Setback('EXCEPTION', 'Nothing was repaired, since ARCH no longer asks for it.');
    } finally {
      over.abort();
      this.awaited.delete(ticket);
    }
  }

  /** Whether the message was a permit, and no request. */
  take({ headers, value }: Received): boolean {
    if (headers[HEADERS.method] !== PERMIT) return false;
    this.awaited.get(value.toString())?.();
    return true;
  }
}

/** What grants an answer that asks for a permit. It has the request's key, so it reaches the process that asked. */
export function permitFor({ key, value, headers }: Received): Message | undefined {
  return headers[HEADERS.reply] === PERMIT ? { key, value, headers: { [HEADERS.method]: PERMIT } } : undefined;
}
