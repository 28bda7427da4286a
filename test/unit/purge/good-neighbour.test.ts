import { nextOpening, parseHours } from '../../../domain/purge/hours';
import { withRate } from '../../../domain/purge/settings';
import { adjustThrottle, UNTHROTTLED } from '../../../domain/purge/throttle';
import { utc } from '../documents';

describe('hours', () => {
  test.each([
    ['22:00-06:00', 1320, 360],
    ['0-6', 0, 360],
    ['9:30 – 17:45', 570, 1065],
    ['0-24', 0, 1440],
  ])('"%s" runs from minute %i to minute %i', (text, from, to) => {
    expect(parseHours(text)).toEqual({ fromMs: from * 60_000, toMs: to * 60_000 });
  });

  test.each(['', '6', '6-6', '24-6', '0-24:01', '1:60-3', '10pm-6am'])('"%s" is no stretch of time', (text) => {
    expect(parseHours(text)).toBeUndefined();
  });

  test.each([
    [[], '17T13:00', '17T13:00', '18T00:00'],
    [['22-6'], '17T21:59', '17T22:00', '18T06:00'],
    [['22-6'], '17T22:00', '17T22:00', '18T06:00'],
    [['22-6'], '17T05:59', '17T05:59', '17T06:00'],
    [['22-6'], '17T06:00', '17T22:00', '18T06:00'],
    [['22-0'], '17T23:00', '17T23:00', '18T00:00'],
    [['1-2'], '17T02:00', '18T01:00', '18T02:00'],
    [['20-21', '12-13'], '17T03:00', '17T12:00', '17T13:00'],
  ])('with %j, at %s, work is allowed from %s to %s', (texts, ...times) => {
    const [nowMs, opensMs, closesMs] = times.map((time) => utc(`2023-05-${time}`));
    expect(nextOpening(texts.map(parseHours), nowMs)).toEqual({ opensMs, closesMs });
  });
});

describe('the throttle', () => {
  const limits = { maxDeleteLatencyMs: 2000, maxReplicationLagMs: 10_000 };
  const [LATENCY, LAG] = ['max-delete-latency', 'max-replication-lag'];

  test.each([
    ['stays off at the limits', 0, 2000, 10_000, 0, null],
    ['rests as long as a slow page took', 0, 2001, 0, 2001, LATENCY],
    ['rests a little for lag alone', 0, 1, 10_001, 10, LAG],
    ['names lag when both are high', 0, 3000, 10_001, 3000, LAG],
    ['doubles while the strain lasts', 4000, 2001, 0, 8000, LATENCY],
    ['never rests above a minute', 40_000, 90_000, 0, 60_000, LATENCY],
    ['halves once the strain is over', 20, 1, 0, 10, LAG],
    ['ends when the rest is negligible', 19, 1, 0, 0, null],
  ])('%s', (_name, restedMs, latencyMs, lagMs, restMs, cause) => {
    const before = restedMs === 0 ? UNTHROTTLED : { restMs: restedMs, cause: LAG };
    expect(adjustThrottle(before, limits, { latencyMs, lagMs })).toEqual({ restMs, cause });
  });

  test('does not watch a limit of zero', () => {
    const off = { maxDeleteLatencyMs: 0, maxReplicationLagMs: 0 };
    expect(adjustThrottle(UNTHROTTLED, off, { latencyMs: 1e9, lagMs: 1e9 })).toEqual({ restMs: 0, cause: null });
  });
});

describe('a change of rate', () => {
  const rate = { fetchSize: 16, frequencyMs: 1000, parallelism: 8 };

  test.each([
    { fetchSize: 1, frequencyMs: 0, parallelism: 1 },
    { fetchSize: 100_000, frequencyMs: 86_400_000, parallelism: 64 },
    { parallelism: 2 },
  ])('%j is taken', (change) => expect(withRate(rate, change)).toEqual({ ...rate, ...change }));

  test.each([
    { fetchSize: 0, frequencyMs: -1, parallelism: 0 },
    { fetchSize: 100_001, frequencyMs: 86_400_001, parallelism: 65 },
    { fetchSize: 1.5, frequencyMs: '5', parallelism: null },
    { retention: 1 },
    'fast',
    null,
    undefined,
  ])('%j changes nothing', (change) => expect(withRate(rate, change)).toEqual(rate));
});
