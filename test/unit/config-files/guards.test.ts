import { once } from 'node:events';
import { createServer } from 'node:http';
import { mergeTrees, parseOverride } from '../../../platform/config/files';
import { expectRefusal, lines, read, SECRET } from './fixtures';

test('no form of include fetches a URL', async () => {
  let connections = 0;
  const server = createServer((_request, response) => response.end('a = 1'));
  server.on('connection', () => connections++);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}/${SECRET}.conf`;
  try {
    const escaped = url.replace('http:', '\\u0068ttp\\u003a');
    const targets = [
      `"${url}"`,
      `"${escaped}"`,
      `url("${url}")`,
      `required(url("${url}"))`,
      `file("${url}")`,
      '${URL}',
    ];
    for (const statement of targets.map((target) => `include ${target}`)) {
      await expectRefusal(read({ 'a.conf': statement }, { URL: url }), /a\.conf, line 1/);
      await expectRefusal(read({ 'a.conf': 'include "b.conf"', 'b.conf': statement }, { URL: url }), /b\.conf, line 1/);
      expect(() => parseOverride(`a={ ${statement} }`)).toThrow(/--set a/);
      expect(await read({ 'a.conf': 'a = ${TEXT}' }, { TEXT: statement })).toEqual({ a: statement });
    }
    expect(connections).toBe(0);
  } finally {
    server.close();
  }
});

test('nothing in a config is run', async () => {
  const code = 'globalThis.configRan = true';
  await expectRefusal(read({ 'a.conf': 'include script("b.js")', 'b.js': code }), /only a local file/);
  await expectRefusal(read({ 'a.conf': 'include classpath("b.js")', 'b.js': code }), /only a local file/);
  expect(await read({ 'a.conf': 'include "b.js"', 'b.js': code })).toEqual({ globalThis: { configRan: true } });
  expect(await read({ 'a.conf': `a = "${code}" | eval` })).toEqual({ a: `${code} | eval` });
  expect(globalThis.configRan).toBeUndefined();
});

test.each(['a.conf', 'a.json', 'a.yaml'])('keys in %s pollute no prototype', async (name) => {
  await expectRefusal(read({ [name]: '{"a.__proto__": {"polluted": 1}}' }), /__proto__ cannot be a key/);
  const tree = mergeTrees({}, await read({ [name]: '{"constructor.prototype.polluted": 1}' }));
  expect(JSON.stringify(tree)).toBe('{"constructor":{"prototype":{"polluted":1}}}');
  expect({}.polluted).toBeUndefined();
});

test.each(['a.conf', 'a.json', 'a.yaml'])('%s may nest 32 levels and no more', async (name) => {
  const nested = (depth) => `${'{"a": '.repeat(depth)}1${'}'.repeat(depth)}`;
  expect(await read({ [name]: nested(32) })).toEqual(JSON.parse(nested(32)));
  for (const text of [nested(33), `{"a": ${'['.repeat(500_000)}`, `{"${'a.'.repeat(32)}a": 1}`]) {
    await expectRefusal(read({ [name]: text }), /deeper than 32 levels/);
  }
});

const doubling = (first, next) => `a0: ${first}\n${lines(28, (n) => `a${n + 1}: ${next(`a${n}`, `a${n + 1}`)}`)}`;

test.each([
  ['a large file', { 'a.conf': '#'.repeat(2 ** 20 + 1) }, /limit of 1 MiB/],
  ['doubling text', { 'a.conf': doubling('x', (a) => `\${${a}}\${${a}}`) }, /expands beyond/],
  ['doubling lists', { 'a.conf': doubling('[1]', (a) => `\${${a}} \${${a}}`) }, /expands beyond/],
  ['doubling objects', { 'a.conf': doubling('{}', (a) => `{ x: \${${a}}, y: \${${a}} }`) }, /expands beyond/],
  ['doubling aliases', { 'a.yaml': doubling('&a0 x', (a, b) => `&${b} [*${a}, *${a}]`) }, /expands beyond/],
  ['a long chain', { 'a.conf': lines(5000, (n) => `a${n} = \${a${n + 1}}`) }, /form a chain/],
  ['many includes', { 'a.conf': lines(65, () => 'include "b.conf"'), 'b.conf': '#' }, /more than 64 includes/],
  ['large includes', { 'a.conf': lines(5, () => 'include "b"'), b: '#'.repeat(2 ** 20) }, /expands beyond/],
])('the limits stop %s', (_name, files, message) => expectRefusal(read(files), message));

test.each(['a.conf', 'a.yaml'])('%s may hold many keys under one parent', async (name) => {
  const tree = await read({ [name]: lines(10_000, (n) => `a.b.k${n}: ${n}`) });
  expect(Object.keys(tree.a.b)).toHaveLength(10_000);
});
