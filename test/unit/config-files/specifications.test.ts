import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { read } from './fixtures';

const folder = join(__dirname, '../../../../shared/specs');
const BLOCK = /^(?:ipf|ods)[\w.-]* (?:\{$[^]*?^\}|= \S+)$/gm;

/** These blocks have one statement a line, so following the braces gives an independent reading. */
function settingsOf(block) {
  const parents = [];
  const settings = [];
  for (const line of block.split('\n').map((text) => text.trim())) {
    if (line === '' || line.startsWith('#')) continue;
    if (line === '}') parents.pop();
    else if (line.endsWith('{')) parents.push(line.split(' ')[0]);
    else settings.push([...parents, line.replaceAll('"', '')].join('.'));
  }
  return settings;
}

const flatten = (value, path = []) =>
  typeof value === 'object' && !Array.isArray(value)
    ? Object.entries(value).flatMap(([key, child]) => flatten(child, [...path, key]))
    : [`${path.join('.')} = ${Array.isArray(value) ? JSON.stringify(value) : value}`];

if (existsSync(folder)) {
  test.each([
    ['archive.txt', 4],
    ['purge.txt', 1],
    ['settings.txt', 2],
  ])('every config block in %s loads unchanged', async (name, count) => {
    const blocks = readFileSync(join(folder, name), 'utf8').match(BLOCK);
    expect(blocks).toHaveLength(count);
    for (const block of blocks) expect(flatten(await read({ 'a.conf': block }))).toEqual(settingsOf(block));
  });
} else {
  process.stderr.write('Skipping the config blocks of the specifications: ../shared/specs is absent.\n');
  test.skip('every config block in the specifications loads unchanged', () => {});
}
