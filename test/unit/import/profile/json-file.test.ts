import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readJsonFile } from '../../../../client/import/inputs';

const folder = mkdtempSync(join(tmpdir(), 'tidemark-json-'));
afterAll(() => rmSync(folder, { recursive: true }));

test.each([
  ['a code fence', '```json\n{}\n```\n', ", line 1: this is not JSON (Unexpected token '`')."],
  [
    'NaN',
    '{\n"name": "long enough to be cut",\n"order": NaN,\n"a": 1\n}',
    ", line 3: this is not JSON (Unexpected token 'N').",
  ],
  ['a last comma in a list', '[\n1,\n]', ", line 3: this is not JSON (Unexpected token ']')."],
  ['a last comma in an object', '{\n"a": 1,\n}', ', line 3: this is not JSON (Expected double-quoted property name).'],
  ['a missing end', '{\n"a":\n', ', line 2: this is not JSON (Unexpected end of JSON input).'],
  ['nothing', ' \n', ': it is empty.'],
])('a file with %s is refused with its place', async (_name, text, message) => {
  const path = join(folder, 'profile.json');
  writeFileSync(path, text);
  await expect(readJsonFile(path)).rejects.toThrow(path + message);
});
