import { differences } from '../../../domain/settings/diff';
import { parseExactJson } from '../../../domain/settings/json';
import { editFor, requireNames } from '../../../domain/settings/request';
import { edited, settingAt } from '../../../domain/settings/setting';
import { loadConfig } from '../../../platform/config';
import { SettingTypes } from '../../../platform/settings/types';

const load = (...settings) => loadConfig({ overrides: settings.map((one) => `tidemark.settings.${one}`) });
const TOKEN = 'abcdefgh12345678';

test.each([
  ['{"a":1,\n"\\u0061":2}', 'f, line 2: the key "\\u0061" is given twice'],
  ['[9007199254740993]', 'would be rounded'],
  ['1e400', 'would be rounded'],
  ['['.repeat(65) + ']'.repeat(65), 'nests more than 64'],
  ['{"a":1,\n}', 'line 2: this is not JSON'],
  ['{\n"a": 1,\n"b": True,\n"c": 2\n}', /^f, line 3: this is not JSON .*token 'T'.*Correct it\.$/],
  ['', 'this is not JSON'],
])('the payload %j is refused', (text, words) => expect(() => parseExactJson(text, 'f')).toThrow(words));

test('numbers that only look different, and signs inside text, pass', () => {
  const text = '{"a":[1.50,1E3,-0.001,0],"b":{"a":"\\"a\\": 9007199254740993 {"},"__proto__":1}';
  expect(JSON.stringify(parseExactJson(text, 'f'))).toBe(text.replace('1.50,1E3', '1.5,1000'));
});

test('a diff names each field by its JSON Pointer', () => {
  expect(differences({ 'a/b': { c: 1, d: [1] }, e: null }, { 'a/b': { c: 1, d: [2] }, f: 0 })).toEqual([
    { path: '/a~1b/d', from: [1], to: [2] },
    { path: '/e', from: null },
    { path: '/f', to: 0 },
  ]);
});

test.each(['', ' k', 'a\nb', 'k'.repeat(201)])('%j is no key', (key) =>
  expect(() => requireNames({ key, user: 'u' })).toThrow('The key must be'),
);

test('a key is measured in characters, and a payload without what wraps it', () => {
  expect(() => requireNames({ key: '😀'.repeat(200), user: 'u' })).not.toThrow();
  const body = (depth) => `{"payload":${'['.repeat(depth)}${']'.repeat(depth)}}`;
  expect(parseExactJson(body(64), 'f', { wrapped: true })).toHaveProperty('payload');
  expect(() => parseExactJson(body(65), 'f', { wrapped: true })).toThrow('nests more than 64');
});

test("one entity's update leaves a shared setting shared", () => {
  const [now, absent] = [new Date(0), settingAt('t/k', null, new Date(0))];
  const put = (setting, processingEntity) =>
    edited(setting, editFor(setting, { action: 'PUT', processingEntity }, { payload: '1', now }), now);
  const entities = [put(put(absent), 'A'), put(put(absent, 'A'))].map(({ current }) => current.processingEntity);
  expect(entities).toEqual(['UNKNOWN', 'A']);
});

test('a setting takes no more changes than its document can hold', () => {
  const [now, payload] = [new Date(0), JSON.stringify('x'.repeat(500_000))];
  let setting = settingAt('t/k', null, now);
  const put = () => (setting = edited(setting, editFor(setting, { action: 'PUT' }, { payload, now }), now));
  for (let n = 0; n < 17; n++) put();
  expect(put).toThrow('tidemark settings sync');
});

test('a setting from a later release is not touched', () => {
  expect(() => settingAt('t/k', { format: 2 }, new Date())).toThrow('Upgrade Tidemark');
});

test.each([
  [['http.host=0.0.0.0'], 'must be a loopback address'],
  [['http.host=127.example.com'], 'must be a loopback address'],
  [[`http.users.a.token=${TOKEN}`, `http.users.b.token=${TOKEN}`], 'a and b share a token'],
  [[`http.users=${TOKEN}`], 'give each entry under its name'],
  [[`http.users.a=${TOKEN}`], 'must look like'],
  [[`http.users.a.token=${TOKEN}`, 'http.users.a.rights=admin'], 'read or write or approve'],
  [['types.fee.aproval=true'], 'types.fee must look like'],
  [['types.approvals.history=true'], 'not "approvals"'],
])('the config %j is refused, without quoting a token', async (settings, words) => {
  const { message } = await load(...settings).catch((error) => error);
  expect(message).toContain(words);
  expect(message).not.toContain(TOKEN);
});

test('a schema checks formats, follows its draft, and is refused if the config has split its keys', async () => {
  const validate = async (schema, payload) =>
    new SettingTypes(await load(`types.t.schema=${JSON.stringify(schema)}`)).validate('t', payload);
  await expect(validate({ format: 'date' }, '2023-02-30')).rejects.toThrow('format "date"');
  await expect(validate({ multipleOf: 0.01 }, 0.07)).resolves.toBeUndefined();
  const tuple = { $schema: 'https://json-schema.org/draft/2020-12/schema', prefixItems: [{ type: 'string' }] };
  await expect(validate(tuple, [1])).rejects.toThrow('/0 must be string');
  await expect(validate({ properties: { 'a.b': { type: 'string' } } }, {})).rejects.toThrow(
    'types.t.schema cannot be used',
  );
});
