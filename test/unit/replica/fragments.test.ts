import fc from 'fast-check';
import { Assembly, BYTES, fragmentsOf, KEYS, packetsOf } from '../../../domain/replica/fragments';
import { MAX_PART_BYTES } from '../../../domain/replica/protocol';
import { SEEDED, withCode } from '../documents';

const wholesOf = (payload, parts) => {
  const assembly = new Assembly(payload);
  return parts.map((part) => assembly.add(part)).filter((whole) => whole !== undefined);
};

test('a result is cut at 946,176 bytes', () => {
  const sizes = (length) => fragmentsOf(Buffer.alloc(length), MAX_PART_BYTES).map(({ data }) => data.length);
  expect([sizes(946_176), sizes(946_177)]).toEqual([[946_176], [946_176, 1]]);
});

test('parts of several results, doubled and in any order, give each result once', () => {
  const results = fc.uniqueArray(fc.stringMatching(/^[a-c]{1,30}$/), { minLength: 1, maxLength: 4 });
  const arrivals = results.chain((texts) => {
    const parts = texts.flatMap((text) => fragmentsOf(Buffer.from(text), 4));
    return fc.tuple(fc.constant(texts), fc.shuffledSubarray([...parts, ...parts], { minLength: parts.length * 2 }));
  });
  fc.assert(
    fc.property(arrivals, ([texts, parts]) => {
      expect(wholesOf(BYTES, parts).map(String).sort()).toEqual(texts.toSorted());
    }),
    SEEDED,
  );
});

describe('a request is made again after', () => {
  const [first, second] = fragmentsOf(Buffer.from('abcd'), 2);
  const [other] = fragmentsOf(Buffer.from('xycd'), 2);
  test.each([
    ['a damaged part', [{ ...first, data: other.data }], 'part 0 does not match'],
    ['a part of another whole', [{ ...other, hash: first.hash }, second], 'together do not match'],
    ['two parts under one number', [first, { ...other, hash: first.hash }], 'contradicts'],
    ['a changed total', [first, { ...second, partTotal: 3 }], 'contradicts'],
    ['a number past the total', [{ ...first, partCurrent: 2 }], 'cannot be'],
    ['a single part with a wrong hash', [{ ...first, partTotal: 1 }], 'together do not match'],
    ['a part that is too large', fragmentsOf(Buffer.alloc(946_177), 946_177), 'size limit'],
  ])('%s', (_, parts, message) => {
    expect(() => wholesOf(BYTES, parts)).toThrow(withCode('DAMAGED_DATA', message));
  });
});

test('a sample goes in packets of at most 1000 characters, and comes back in order', () => {
  fc.assert(
    fc.property(
      fc.array(fc.string({ unit: 'grapheme', maxLength: 200, size: 'max' }).map((key) => key.slice(0, 1000))),
      (keys) => {
        const packets = packetsOf(keys);
        expect(Math.max(...packets.map(({ data }) => data.join('').length))).toBeLessThanOrEqual(1000);
        expect(wholesOf(KEYS, packets.reverse())).toEqual([keys]);
      },
    ),
    { ...SEEDED, numRuns: 50 },
  );
  expect(KEYS.hash(['ab', 'c'])).not.toBe(KEYS.hash(['a', 'bc']));
  expect(() => packetsOf(['k'.repeat(1001)])).toThrow(withCode('WORK_FAILED', '--full'));
});
