import fc from 'fast-check';
import { backoffMs, RestartBudget } from '../../../domain/backoff';
import { formatDuration, isoDuration, parseDuration } from '../../../domain/duration';
import { nextPageDueMs } from '../../../domain/pace';
import { parseInstantMs } from '../../../domain/time';
import { SEEDED } from '../documents';

describe('durations', () => {
  test.each([
    ['1M', 60_000],
    ['2S', 2000],
    ['500 millis', 500],
    ['10m', 600_000],
    ['2H', 7_200_000],
    ['365D', 31_536_000_000],
    ['1.5 seconds', 1500],
    ['0.1ms', 1],
    ['PT2H', 7_200_000],
    ['P1D', 86_400_000],
    ['0', 0],
    ['0s', 0],
  ])('"%s" is %i ms', (text, ms) => expect(parseDuration(text).ms).toBe(ms));

  test('a decimal fraction gains no millisecond', () => expect(parseDuration('1.1h').ms).toBe(3_960_000));

  test.each(['', '10', '-1s', '1Y', 'P1M', '1 month', 's', '1e3s'])('"%s" is no duration', (text) => {
    expect(parseDuration(text)).toBeUndefined();
  });

  test('a duration is written in the largest unit that fits', () => {
    const texts = [0, 1500, 90_000, 120_000, 90_000_000, 172_800_000].map(formatDuration);
    expect(texts).toEqual(['0s', '1500ms', '90s', '2m', '25h', '2d']);
  });

  test('a written duration reads back the same', () => {
    const durations = fc.tuple(fc.nat(5000), fc.constantFrom(1, 1000, 60_000, 3_600_000)).map(([n, unit]) => n * unit);
    fc.assert(
      fc.property(durations, (ms) => void expect(parseDuration(formatDuration(ms)).ms).toBe(ms)),
      SEEDED,
    );
  });

  test.each([
    [0, 'PT0S'],
    [1, 'PT0.001S'],
    [60_000, 'PT1M'],
    [1_921_010, 'PT32M1.01S'],
    [3_601_000, 'PT1H1S'],
    [90_000_000, 'PT25H'],
  ])('a report gives %i ms as %s', (ms, text) => expect(isoDuration(ms)).toBe(text));
});

test.each([
  ['1970-01-02', 86_400_000],
  ['1970-01-01 00:01', 60_000],
  ['1970-01-01T02:00:00.5+02:00', 500],
  ['2023-02-29', undefined],
  ['2023-05-17T25:00', undefined],
  ['17/05/23', undefined],
])('the instant "%s" is %s', (text, ms) => expect(parseInstantMs(text)).toBe(ms));

test.each([
  ['the first page is due at once', 10_000, null, 0],
  ['a full page takes the whole period', 10_000, { atMs: 500, units: 1000 }, 10_500],
  ['a short page takes its share', 10_000, { atMs: 500, units: 250 }, 3000],
  ['an empty page takes no time', 10_000, { atMs: 500, units: 0 }, 500],
  ['a page of an earlier, larger size takes one period', 10_000, { atMs: 500, units: 9000 }, 10_500],
  ['a frequency of zero sets no limit', 0, { atMs: 500, units: 1000 }, 500],
])('pace: %s', (_name, frequencyMs, last, dueMs) => {
  expect(nextPageDueMs({ fetchSize: 1000, frequencyMs }, last)).toBe(dueMs);
});

describe('restarts', () => {
  const backoff = { minMs: 1000, maxMs: 5000, jitter: 0.25 };

  test('the wait doubles up to its maximum', () => {
    expect([1, 2, 3, 4, 5000].map((n) => backoffMs(backoff, n, 0))).toEqual([1000, 2000, 4000, 5000, 5000]);
  });

  test('jitter lengthens the wait by at most its share', () => {
    expect([backoffMs(backoff, 1, 0.5), backoffMs(backoff, 9, 1)]).toEqual([1125, 6250]);
  });

  test('a wait of zero stays zero after any number of failures', () => {
    expect(backoffMs({ ...backoff, minMs: 0 }, 5000)).toBe(0);
  });

  test('the budget runs out, and comes back as restarts leave the span', () => {
    const budget = new RestartBudget();
    const settings = { ...backoff, jitter: 0, maxRestarts: 2, withinMs: 100 };
    const waits = [0, 50, 99, 100, 149, 500].map((nowMs) => budget.take(settings, nowMs));
    expect(waits).toEqual([1000, 2000, undefined, 2000, undefined, 1000]);
  });

  test('a budget of zero allows no restart', () => {
    expect(new RestartBudget().take({ ...backoff, maxRestarts: 0, withinMs: 100 }, 0)).toBeUndefined();
  });
});
