import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { readConfigFile } from '../../../platform/config/files';

const scratch = mkdtempSync(join(tmpdir(), 'tidemark-config-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

export const SECRET = 'hunter2';

/** Writes the files into a new folder and returns the path of the first. */
export function write(files) {
  const folder = mkdtempSync(join(scratch, 'case-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return join(folder, Object.keys(files)[0]);
}

export const read = (files, env = {}) => readConfigFile(write(files), env);

export async function expectRefusal(reading, message, code = 'BAD_CONFIG') {
  const error = await reading.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toMatchObject({ name: 'TidemarkError', code, message: expect.stringMatching(message) });
  expect(`${error.stack} ${error.cause?.stack}`).not.toContain(SECRET);
}

export const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('\n');
