import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { mapConcurrently } from '../../../domain/concurrency';
import { chunksByWeight, chunksOf, groupBy, inChunks, splitInto, sum } from '../../../domain/lists';
import { SEEDED } from '../documents';

test.each([
  ['', []],
  ['abcd', ['ab', 'cd']],
  ['abcde', ['ab', 'cd', 'e']],
])('"%s" is cut into the chunks %j, from a list or a stream', async (text, expected) => {
  const chunks = expected.map((chunk) => [...chunk]);
  expect(chunksOf([...text], 2)).toEqual(chunks);
  expect(await Readable.from(inChunks(Readable.from([...text]), 2)).toArray()).toEqual(chunks);
});

test('splitInto keeps the order, in as many nearly equal runs as it can', () => {
  const property = fc.property(fc.array(fc.nat(), { maxLength: 99, size: 'max' }), fc.nat(63), (items, more) => {
    const runs = splitInto(items, more + 1);
    const lengths = runs.map((run) => run.length);
    expect(runs.flat()).toEqual(items);
    expect(runs).toHaveLength(Math.min(more + 1, items.length));
    expect(Math.max(...lengths) - Math.min(...lengths)).toBeLessThanOrEqual(1);
  });
  fc.assert(property, SEEDED);
});

test('chunksByWeight fills a run to the limit, and sets a heavier item apart', () => {
  expect(chunksByWeight([0, 4, 6, 1, 11, 0, 10], 10, (n) => n)).toEqual([[0, 4, 6], [1], [11], [0, 10]]);
});

test('groupBy keeps the order of keys and of items', () => {
  expect([...groupBy(['b1', 'a1', 'b2'], ([letter]) => letter).values()]).toEqual([['b1', 'b2'], ['a1']]);
});

test('the sum of nothing is zero', () => expect([sum([]), sum(new Set([1, 2]))]).toEqual([0, 3]));

describe('mapConcurrently', () => {
  /** Work that ends only when the test says so. */
  function start(items, limit) {
    const gates = [];
    const work = () => new Promise((resolve, reject) => gates.push({ resolve, reject }));
    return { gates, result: mapConcurrently(items, limit, work) };
  }

  test('keeps to the limit, and answers in the order of the items', async () => {
    const { gates, result } = start([0, 1, 2], 2);
    await nextTurn();
    expect(gates).toHaveLength(2);
    gates[1].resolve('b');
    await nextTurn();
    gates[2].resolve('c');
    gates[0].resolve('a');
    expect(await result).toEqual(['a', 'b', 'c']);
  });

  test('after a failure starts nothing, waits for what runs, and throws the first error', async () => {
    const { gates, result } = start([0, 1, 2], 2);
    const failed = jest.fn();
    const settled = result.catch(failed);
    gates[1].reject('first');
    await nextTurn();
    expect(failed).not.toHaveBeenCalled();
    gates[0].reject('second');
    await settled;
    expect(failed).toHaveBeenCalledWith('first');
    expect(gates).toHaveLength(2);
  });
});
