import { symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readConfigFile } from '../../../platform/config/files';
import { expectRefusal, read, write } from './fixtures';

test('an include takes effect where it stands, relative to the including file', async () => {
  const tree = await read({
    'app.conf': 'a = 0\nb = 0\ninclude "sub/one.conf"\nb = 2',
    'sub/one.conf': Buffer.from('\ufeffa = 1\r\nb = 1\r\ninclude required(file("two.yaml"))', 'utf16le'),
    'sub/two.yaml': 'c: 3',
  });
  expect(tree).toEqual({ a: 1, b: 2, c: 3 });
});

test('substitutions in an included file look beside it first, then at the root', async () => {
  const tree = await read({
    'app.conf': 'x = 0\ntop = 5\na { include "part.conf" }\nb { include "part.conf" }\nb.x = 2',
    'part.conf': 'x = 1\ny = [${x}, ${top}]',
  });
  expect(tree).toMatchObject({ a: { y: [1, 5] }, b: { y: [2, 5] } });
});

test.each([
  [{ 'a.conf': '\ninclude "b.conf"' }, /a\.conf, line 2: cannot include .*b\.conf: there is no such file/],
  [{ 'a.conf': 'include "b.conf"', 'b.conf': '\n\n}' }, /b\.conf, line 3: this } closes nothing/],
  [{ 'a.conf': 'include "b.conf"', 'b.conf': 'include "./a.conf"' }, /b\.conf, line 1: .* forms a cycle/],
  [{ 'a.conf': 'include "."' }, /not a regular file/],
  [{ 'a.conf': 'include b.conf' }, /Write include "other.conf"/],
])('%j is refused', (files, message) => expectRefusal(read(files), message));

test('a cycle through a link is refused', async () => {
  const path = write({ 'a.conf': 'include "link.conf"' });
  symlinkSync(path, join(dirname(path), 'link.conf'));
  await expectRefusal(readConfigFile(path), /forms a cycle/);
});
