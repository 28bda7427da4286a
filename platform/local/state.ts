import { renameSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { codeOf, TidemarkError } from '../../domain/errors';

const FORMAT = 1;

export const SERVER_NAMES = ['temporal', 'kafka', 'mongo'] as const;
export type ServerName = (typeof SERVER_NAMES)[number];

const portName = z.enum(['temporal', 'ui', 'kafka', 'kafkaController', 'mongo']);
export type PortName = z.infer<typeof portName>;

const stateSchema = z.object({
  format: z.literal(FORMAT),
  /** Fixed by the first start, because the two runtimes keep their data in different places. */
  runtime: z.enum(['native', 'docker']).optional(),
  /** Kept after a stop, so that addresses stay the same. */
  ports: z.partialRecord(portName, z.int().min(1).max(65_535)),
  processes: z.partialRecord(
    z.enum(SERVER_NAMES),
    z.object({ pid: z.int().min(2), birth: z.string(), ready: z.boolean() }),
  ),
  /** True from the end of a successful start to the beginning of a stop. */
  started: z.boolean(),
});

export type State = z.infer<typeof stateSchema>;
export type Ports = State['ports'];

function statePath(home: string): string {
  return join(home, 'servers.json');
}

/** A home that was never started has an empty state. */
export async function readState(home: string): Promise<State> {
  const path = statePath(home);
  try {
    return parseState(await readFile(path, 'utf8'), path);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return { format: FORMAT, ports: {}, processes: {}, started: false };
    throw error;
  }
}

/** Atomic for readers. Synchronous, so that servers starting side by side cannot interleave their writes. */
export function writeState(home: string, state: State): void {
  const draft = `${statePath(home)}.draft`;
  writeFileSync(draft, `${JSON.stringify(state, null, 2)}\n`, { flush: true });
  renameSync(draft, statePath(home));
}

function parseState(text: string, path: string): State {
  let json: unknown;
  try {
    json = JSON.parse(text);
    return stateSchema.parse(json);
  } catch (cause) {
    const newer = z.object({ format: z.number().gt(FORMAT) }).safeParse(json);
    if (newer.success) {
      throw new TidemarkError(
        'NEWER_FORMAT',
        `${path} has format ${newer.data.format}, and this Tidemark reads format ${FORMAT}. ` +
          'Upgrade Tidemark, or set TIDEMARK_HOME to another folder.',
      );
    }
    throw new TidemarkError(
      'DAMAGED_DATA',
      `${path} is damaged. Stop any servers that run from its folder, delete the file and run "tidemark up". ` +
        'The stored data does not depend on it.',
      { cause },
    );
  }
}
