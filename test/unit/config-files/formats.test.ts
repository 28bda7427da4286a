import fc from 'fast-check';
import { dirname } from 'node:path';
import { stringify } from 'yaml';
import { readConfigFile } from '../../../platform/config/files';
import { expectRefusal, read, SECRET, write } from './fixtures';

test.each(['a.conf', 'a.JSON', 'a.Yaml', 'a.yml', 'a'])('%s may hold only comments, but not be blank', async (name) => {
  await expect(read({ [name]: ' \n' })).rejects.toThrow('is empty');
  expect(await read({ [name]: '# nothing\n\n' })).toEqual({});
});

test.each([
  ['a.json', '{"ods.purging.enabled": true, "ods": {"purging.mode": "TTL"}, // why\n}'],
  ['a.YML', '---\n"ods.purging.enabled": True\nods:\n  purging.mode: TTL\n---\n'],
])('dotted keys in %s expand and merge', async (name, text) => {
  expect(await read({ [name]: text })).toEqual({ ods: { purging: { enabled: true, mode: 'TTL' } } });
});

test.each(['', '%YAML 1.1\n---\n'])('YAML scalars arrive undamaged after %j', async (header) => {
  const texts = ['2023-11-01', '2H', '500 millis', '007', '0x1F', '1.10', '22:00', 'NO', '.inf', '9007199254740993'];
  expect(await read({ 'a.yaml': `${header}a: [${texts.join(', ')}]\nb: [0.2, ~, "1", !!str 2]\nc:` })).toEqual({
    a: texts,
    b: [0.2, null, '1', '2'],
    c: null,
  });
});

test('YAML aliases and merge keys work, and own keys win', async () => {
  const tree = await read({ 'a.yaml': 'a: &base {x: 1, y: 2}\nb:\n  y: 3\n  <<: *base\nc: *base' });
  expect(tree).toEqual({ a: { x: 1, y: 2 }, b: { x: 1, y: 3 }, c: { x: 1, y: 2 } });
});

test.each(['a.json', 'a.yaml'])('strings in %s take substitutions', async (name) => {
  const text = '{"a.b": 1, "c": "${a.b}", "d": "s3://${BUCKET}/x", "e": "${?NO}", "f": "$${BUCKET} $5"}';
  const tree = await read({ [name]: text }, { BUCKET: 'vault' });
  expect(tree).toStrictEqual({ a: { b: 1 }, c: 1, d: 's3://vault/x', f: '${BUCKET} $5' });
});

test.each([
  ['a.json', '{"a": {},\n"a": {}}', /a\.json, line 2: the key a is given twice, first on line 1/],
  ['a.json', '{"a.b": 1,\n"a": {"b": 2}}', /line 2: the key a\.b is given twice/],
  ['a.json', `{\n"a": ${SECRET}}`, /line 2: a JSON value is expected/],
  ['a.json', '{"a": 1\n"b": 2}', /line 2: a comma is missing/],
  ['a.json', '{a: 1}', /JSON key/],
  ['a.json', '{"a": 1}}', /closes nothing/],
  ['a.json', '{"a": 1', /never closed/],
  ['a.json', '[]', /top level/],
  ['a.yaml', 'a:\n  x: 1\na:\n  y: 2', /a\.yaml, line 3: the key a is given twice, first on line 1/],
  ['a.yaml', 'a: 1\na.b: 2', /line 2: the key a is given twice/],
  ['a.yaml', 'a:\n  - {b: 1, b: 2}', /given twice/],
  ['a.yaml', `a: "${SECRET}`, /closing quote/],
  ['a.yaml', `a: *${SECRET}`, /alias/],
  ['a.yaml', 'a: &a [*a]', /alias/],
  ['a.yaml', `a: !${SECRET} x`, /tags/],
  ['a.yaml', 'a: !!js/function "function () {}"', /tags/],
  ['a.yaml', 'a:\n\tb: 1', /line 2: .*tabs/],
  ['a.yaml', 'a: 1\n---\nb: 2', /line 3: a second YAML document/],
  ['a.yaml', 'a:\n  - PAYMENT\n    - RECALL', /Align the dashes/],
  ['a.yaml', 'a: [“PAYMENT”]', /typographic/],
  ['a.yaml', 'a: [PAYMENT\u00a0]', /no-break/],
  ['a.yaml', 'a:\n\u00a0\u00a0b: 1', /line 2: .*no-break/],
  ['a.yaml', 'a:\u00a01\nb: 2', /ordinary space/],
  ['a.yaml', '```yaml\na: 1\n```', /fence/],
  ['a.yaml', 'a: [1]\n]\nb: 2', /line 2/],
  ['a.yaml', ']\nb: 2', /line 1/],
  ['a.yaml', 'a: {b:1}', /space after the colon/],
  ['a.yaml', 'a: ${NO}', /is neither set/],
  ['a.yaml', 'a = 1', /top level/],
  ['a.conf', Buffer.from('a = 1\nb = caf\xe9', 'latin1'), /line 2: this is not valid UTF-8/],
])('%s with %j is refused', (name, text, message) => expectRefusal(read({ [name]: text }), message));

test('a missing file and a directory are named as such', async () => {
  const path = write({ 'a.conf': '' });
  await expectRefusal(readConfigFile(`${path}x`), /a\.confx: there is no such file/);
  await expectRefusal(readConfigFile(dirname(path)), /is a directory/);
});

test('any tree reads back the same from every format', async () => {
  const key = fc.stringMatching(/^[a-z][a-z0-9 -]{0,5}$/);
  const text = fc.string({ unit: 'grapheme' }).filter((value) => !/\$\{|[\u00a0\u200b‘’“”„«]/.test(value));
  const { tree } = fc.letrec((tie) => ({
    tree: fc.dictionary(key, tie('value'), { maxKeys: 4, noNullPrototype: true }),
    list: fc.array(tie('value'), { maxLength: 3 }),
    value: fc.oneof({ maxDepth: 3 }, text, fc.integer(), fc.boolean(), fc.constant(null), tie('list'), tie('tree')),
  }));
  const roundTrip = fc.asyncProperty(tree, async (value) => {
    expect(await read({ 'a.json': JSON.stringify(value) })).toEqual(value);
    expect(await read({ 'a.conf': JSON.stringify(value, null, 2) })).toEqual(value);
    expect(await read({ 'a.yaml': stringify(value) })).toEqual(value);
  });
  await fc.assert(roundTrip, { seed: 1, numRuns: 100 });
});

test('any jumble of syntax is either read or refused as bad config', async () => {
  const pieces = [...'{}[]:=,."\n #-?', 'a', 'b', '1', '+=', '${a}', '${?b}', ': ', '&a ', '*a', '<<', 'include '];
  const jumble = fc.array(fc.constantFrom(...pieces), { maxLength: 12 });
  const classified = fc.asyncProperty(fc.constantFrom('a.conf', 'a.json', 'a.yaml'), jumble, async (name, parts) => {
    await read({ [name]: parts.join('') }).catch((error) => expect(error.code).toBe('BAD_CONFIG'));
  });
  await fc.assert(classified, { seed: 1, numRuns: 500 });
});
