import type { Context } from '../context';
import type { PortName, Ports, ServerName } from '../state';

/** What sets one server apart from the others. */
export interface Server {
  name: ServerName;
  title: string;
  portNames: readonly PortName[];
  /** Logged once the server owns its ports. Before that, whatever answers there may be somebody else's. */
  listening: RegExp;
  /** Finds or downloads a program for the data in `folder`. Rejects with MISSING_PREREQUISITE if it cannot be had. */
  obtain(context: Context, folder: string): Promise<Prepare>;
  /** Polled once `listening` is logged, and may finish the set-up. A rejection counts as "not yet". */
  isReady?(ports: Ports): Promise<boolean>;
}

/**
 * Readies the server's folder and returns the command to run inside it. Commands name their files relative to that
 * folder, which spares the home's path from being escaped for SQLite URLs and Java properties.
 */
export type Prepare = (ports: Ports) => Promise<Command>;

export interface Command {
  program: string;
  args: string[];
}
