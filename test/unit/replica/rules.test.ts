import { Digester, unionOf } from '../../../domain/replica/digest';
import { NO_COUNTS, verdictOf } from '../../../domain/replica/findings';
import { isSameCollection } from '../../../domain/replica/methods';
import { mergeZones } from '../../../domain/replica/zones';
import { replicaAddress } from '../../../platform/replica/settings';
import { bson, withCode } from '../documents';

describe('the answers of two zones, in either order', () => {
  const has = { key: 'k', operType: 'CREATE', version: 1n, data: Buffer.from('x') };
  const lacks = { key: 'k', operType: 'DELETE', version: 0n, data: null };
  test.each([
    [has, lacks, 'CREATE'],
    [lacks, lacks, 'DELETE'],
    [has, has, 'ZONE_CONFLICT'],
    [has, undefined, 'RIM'],
    [lacks, undefined, 'RIM'],
    [lacks, 'failed', 'KEY_FAILED'],
    [lacks, 'deferred', 'deferred'],
  ])('%#', (a, b, expected) => {
    const merged = [mergeZones([a, b]), mergeZones([b, a])];
    expect(merged.map((one) => one.oper_type ?? one)).toEqual([expected, expected]);
  });
});

test('additive digests of zones add up to that of their union, and a document held twice shows', () => {
  const digestOf = (...ids) => {
    const digester = new Digester(true);
    for (const _id of ids) digester.add(bson({ _id }));
    return digester.finish();
  };
  expect(unionOf([digestOf(1, 3), digestOf(), digestOf(2)])).toEqual(digestOf(1, 2, 3));
  expect(unionOf([digestOf(1, 2), digestOf(2)]).digest).not.toBe(digestOf(1).digest);
});

test.each([
  [{}, 'equal'],
  [{ changing: 1 }, 'changing'],
  [{ missing: 1, repaired: 1 }, 'repaired'],
  [{ missing: 1, extra: 1, repaired: 1 }, 'differs'],
  [{ unknown: 1 }, 'differs'],
  [{ warnings: ['No sample.'] }, 'differs'],
])('a report with %j is %s', (counts, state) => {
  expect(verdictOf({ ...NO_COUNTS, warnings: [], ...counts }).state).toBe(state);
});

test('a collection is the same by its UUID, unless it is a clone on other servers', () => {
  const on = (uuid, ...servers) => ({ uuid, servers });
  expect(isSameCollection(on('u', 'a', 'b'), on('u', 'b'))).toBe(true);
  expect(isSameCollection(on('u'), on('u', 'b'))).toBe(true);
  expect(isSameCollection(on('u', 'a'), on('u', 'b'))).toBe(false);
  expect(isSameCollection(on(null), on(null))).toBe(false);
});

test("a replica's name comes from its hosts and database alone", () => {
  const nameOf = (url) => replicaAddress(url).name;
  const name = nameOf('mongodb://a.example:1,b.example:2/copy');
  expect(name).toMatch(/^copy-[0-9a-f]{8}$/);
  expect(nameOf('mongodb://me:secret@B.example:2,a.example:1/copy?tls=true')).toBe(name);
  expect(nameOf('mongodb://c.example:1/copy')).not.toBe(name);
  expect(replicaAddress(name)).toEqual({ name });
  for (const url of ['copy', 'mongodb://a.example', 'mongodb://me:se/cret@a.example', 'https://a.example/copy']) {
    expect(() => replicaAddress(url)).toThrow(withCode('BAD_CONFIG', 'names the database'));
  }
});
