import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stopLocalServers } from '../../platform/local';

/** Temporary folders, homes and listeners, which `cleanUp` removes together with any servers. */
export class Sandbox {
  private readonly root = mkdtempSync(join(tmpdir(), 'tidemark-local-'));
  private readonly homes: string[] = [];
  private readonly listeners: Server[] = [];

  folder(): string {
    return mkdtempSync(join(this.root, 'folder '));
  }

  /** A path that does not exist yet, with characters that trouble URLs and Java properties. */
  home(): string {
    const home = join(this.folder(), 'my hôme?');
    this.homes.push(home);
    return home;
  }

  /** A folder to use as PATH, holding the given shell scripts. */
  scripts(bodies: Record<string, string>): string {
    const folder = join(this.folder(), 'bin');
    mkdirSync(folder);
    for (const [name, body] of Object.entries(bodies)) {
      writeFileSync(join(folder, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
    }
    return folder;
  }

  /** Makes sure that the port is taken; it may be already. */
  async occupy(port: number): Promise<void> {
    const listener = createServer((socket) => socket.destroy()).listen(port, '127.0.0.1');
    this.listeners.push(listener);
    await once(listener, 'listening').catch((error) => {
      if (error.code !== 'EADDRINUSE') throw error;
    });
  }

  async cleanUp(): Promise<void> {
    this.listeners.forEach((listener) => listener.close());
    await Promise.all(this.homes.map((home) => stopLocalServers({ home })));
    rmSync(this.root, { recursive: true, force: true });
  }
}

export function portOf(endpoint: string): number {
  return Number(/127\.0\.0\.1:(\d+)/.exec(endpoint)?.[1]);
}
