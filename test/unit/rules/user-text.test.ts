import { BSON } from 'mongodb';
import { printable, table } from '../../../client/output';
import { rawValue } from '../../../domain/bson';
import { withoutCredentials } from '../../../domain/secrets';
import { idText, readingsOf } from '../../../domain/unit-id';
import { filterFromJson } from '../../../platform/mongo/user-filter';
import { bson, withCode } from '../documents';

const HEX = '657feddc0000000000000001';
const UUID = '123e4567-e89b-42d3-a456-426614174000';
const LONG = BSON.Long.fromString('9007199254740993');

describe('typed ids', () => {
  test.each([
    ['order-1', []],
    ['42', [42]],
    ['9007199254740993', [LONG]],
    [HEX, [new BSON.ObjectId(HEX)]],
    [UUID, [new BSON.UUID(UUID)]],
    ['null', []],
    ['[1]', []],
    ['{"$ne":null}', []],
    ['{"$regularExpression":{"pattern":".*","options":""}}', []],
  ])('%s means the string, and any other id that it spells', (text, others) => {
    expect(readingsOf(text)).toEqual([text, ...others].map((id) => rawValue(id)));
  });

  test('an empty id is refused', () => expect(() => readingsOf('')).toThrow(withCode('BAD_USAGE')));

  test.each([
    ['a "b"', 'a "b"'],
    [HEX, new BSON.ObjectId(HEX)],
    ['{"$numberLong":"9007199254740993"}', LONG],
    ['{"shop":"a"}', { shop: 'a' }],
  ])('the id shown as %s can be typed back', (text, id) => {
    expect(idText(rawValue(id))).toBe(text);
    expect(readingsOf(text)).toContainEqual(rawValue(id));
  });
});

describe('filters', () => {
  test('values keep their exact types', () => {
    const filter = filterFromJson('{"n":{"$in":[9007199254740993]},"at":{"$lt":{"$date":"2023-05-17T00:00:00Z"}}}');
    expect(bson(filter)).toEqual(bson({ n: { $in: [LONG] }, at: { $lt: new Date('2023-05-17') } }));
  });

  test.each(['{"$where":"true"}', '{"$or":[{"$where":"true"}]}', '{"$expr":{"$function":{}}}', '{"\\u0024where":"1"}'])(
    '%s is refused, since it runs code',
    (text) => expect(() => filterFromJson(text)).toThrow(withCode('BAD_INPUT', 'cannot run code')),
  );

  test('the name of such an operator is harmless as a value', () => {
    expect(bson(filterFromJson('{"note":"$where"}'))).toEqual(bson({ note: '$where' }));
  });

  test.each([
    ['is empty', ''],
    ['is a list', '[]'],
    ['has unquoted names', '{a:1}'],
    ['is too large', `{"a":"${'x'.repeat(256 * 1024)}"}`],
  ])('a filter that %s is refused', (_name, text) => expect(() => filterFromJson(text)).toThrow(withCode('BAD_INPUT')));
});

test.each([
  ['No mongodb://ann:secret@db:27017/ods here', 'No mongodb://…@db:27017/ods here'],
  ['mongodb+srv://ann:p@ss/w@db/ods', 'mongodb+srv://…@db/ods'],
  ['"s3://a:b@c" and "HTTPS://d:e@f"', '"s3://…@c" and "HTTPS://…@f"'],
  ['mongodb://db/ods, says ann@example.com', 'mongodb://db/ods, says ann@example.com'],
])('%s is logged without credentials', (text, logged) => expect(withoutCredentials(text)).toBe(logged));

describe('output', () => {
  test('control characters are spelt out, apart from the line break', () => {
    expect(printable('\x1b[2J\r\x00\x7f\x9b\nblå 😀')).toBe('\\x1b[2J\\x0d\\x00\\x7f\\x9b\nblå 😀');
  });

  test('a table aligns its columns, groups digits, and marks what is absent', () => {
    const rows = [
      ['deleted', 1234567, 'a\nb'],
      [undefined, 'a row that is left out', ''],
      ['id', null, ''],
    ];
    expect(table(rows, '> ')).toBe('> deleted  1,234,567  a b\n> id       -');
  });

  test('a table without rows is empty', () => expect(table([])).toBe(''));

  test('a short row does not undo the alignment of the others', () => {
    expect(table([['a', 'long', 'x'], ['b', 'c', 'y'], ['d']])).toBe('a  long  x\nb  c     y\nd');
  });
});
