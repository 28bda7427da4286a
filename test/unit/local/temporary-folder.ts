import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Gives each test of the calling file an empty folder. */
export function useTemporaryFolder(): { path: string } {
  const folder = { path: '' };
  beforeEach(() => void (folder.path = mkdtempSync(join(tmpdir(), 'tidemark-unit-'))));
  afterEach(() => rmSync(folder.path, { recursive: true, force: true }));
  return folder;
}
