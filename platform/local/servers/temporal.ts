import { join } from 'node:path';
import { run } from '../commands';
import { LOOPBACK } from '../loopback';
import { temporalSources } from '../obtain/pins';
import { obtainProgram } from '../obtain/programs';
import type { Server } from './server';

const DATA_FILE = 'temporal.db';
const NO_NEWS_FLAG = '--ui-disable-news-fetch';
const PROBE_TIMEOUT_MS = 2000;

export const temporal: Server = {
  name: 'temporal',
  title: 'Temporal',
  // Temporal picks free ports for its inner services by itself, on the same address.
  portNames: ['temporal', 'ui'],
  listening: /UI:\s+http/,

  async obtain(context, folder) {
    const program = await obtainProgram(context, temporalSources(), join(folder, DATA_FILE));
    // Older releases lack the flag.
    const help = await run(program, ['server', 'start-dev', '--help'], context);
    return (ports) =>
      Promise.resolve({
        program,
        args: [
          'server',
          'start-dev',
          `--ip=${LOOPBACK}`,
          `--port=${ports.temporal}`,
          `--ui-port=${ports.ui}`,
          `--db-filename=${DATA_FILE}`,
          ...(help.output.includes(NO_NEWS_FLAG) ? [NO_NEWS_FLAG] : []),
        ],
      });
  },

  /** Asking through the UI proves the UI, the server and the namespace at once. */
  async isReady(ports) {
    const response = await fetch(`http://${LOOPBACK}:${ports.ui}/api/v1/namespaces/default`, {
      headers: { connection: 'close' },
      signal: AbortSignal.timeout(PROBE_TIMEOUT_MS),
    });
    await response.arrayBuffer();
    return response.ok;
  },
};
