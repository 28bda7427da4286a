import { mergeTrees, parseOverride } from '../../../platform/config/files';
import { expectRefusal, SECRET } from './fixtures';

test.each([
  ['a.b=007', '007'],
  ['a.b=true', 'true'],
  ['a.b=', ''],
  ['a.b= x ', ' x '],
  ['a.b = 2H', '2H'],
  ['a.b=mongodb://h/db?x=1#${y}', 'mongodb://h/db?x=1#${y}'],
  ['a.b="C:\\new"', 'C:\\new'],
  ['a.b="', '"'],
  ['a.b=null', null],
  ['a.b="null"', 'null'],
  ['a.b="[::1]:9092"', '[::1]:9092'],
  ['a.b=[]', []],
  ['a.b=[PAYMENT,RECALL]', ['PAYMENT', 'RECALL']],
  ['a.b=[{"collection":"payments","link":"orderId"}]', [{ collection: 'payments', link: 'orderId' }]],
  ['a.b={c.d=1}', { c: { d: 1 } }],
])('--set %s gives %j', (text, value) => {
  expect(parseOverride(text)).toEqual({ a: { b: value } });
});

test.each([
  [SECRET, /needs key=value/],
  [`=${SECRET}`, /needs key=value/],
  [`mongodb://me:${SECRET}@host?a=b`, /needs key=value/],
  ['a+=1', /needs key=value/],
  ['a..b=1', /stray dot/],
  ['__proto__.a=1', /cannot be a key/],
  [`a=[${SECRET}`, /--set a.*never closed/],
  ['a=[1]\nb=2', /text follows/],
  ['a=[${?HOME}]', /only in a config file/],
  ['a={include "b.conf"}', /only in a config file/],
])('--set %j is refused', (text, message) =>
  expectRefusal(Promise.resolve(text).then(parseOverride), message, 'BAD_USAGE'),
);

test('objects merge deeply, anything else is replaced, and the inputs stay as they were', () => {
  const first = { a: { x: 1, list: [1, 2] }, b: { x: 1 }, c: 1, d: 1 };
  const before = JSON.stringify(first);
  const merged = mergeTrees(first, { a: { y: 2, list: [3] }, b: null }, { c: { x: 1 }, d: undefined });
  expect(merged).toEqual({ a: { x: 1, y: 2, list: [3] }, b: null, c: { x: 1 }, d: 1 });
  expect(JSON.stringify(first)).toBe(before);
});

test('merging a __proto__ key changes no prototype', () => {
  expect(mergeTrees({}, JSON.parse('{"__proto__": {"polluted": 1}}')).polluted).toBeUndefined();
  expect({}.polluted).toBeUndefined();
});
