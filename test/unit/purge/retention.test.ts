import fc from 'fast-check';
import { ODS_PARENT } from '../../../domain/model';
import { retainedSinceMs } from '../../../domain/purge/eligibility';
import { indexSeconds, ttlSeconds } from '../../../domain/purge/expiry';
import { expiryMs } from '../../../domain/purge/expiry-rule';
import { formatPeriod, lowerBoundMs, parsePeriod } from '../../../domain/purge/retention';
import { DAY_MS, dayOf } from '../../../domain/time';
import { bson, SEEDED, utc } from '../documents';

const RULES = { retention: parsePeriod('2Y'), terminalOnly: false, archivedDependentJourneyTypes: [], verify: null };

describe('periods', () => {
  test.each([
    ['2Y', 'P2Y'],
    ['1M', 'P1M'],
    ['1m', 'P1M'],
    ['1W', 'P7D'],
    [' 30 days ', 'P30D'],
    ['P1Y6M', 'P1Y6M'],
    ['1 year 2 months 1 week 1 day', 'P1Y2M8D'],
    ['1000Y', 'P1000Y'],
  ])('"%s" is %s', (text, iso) => expect(formatPeriod(parsePeriod(text))).toBe(iso));

  test.each(['', 'P', '0', '0D', 'P0Y0M', '-1Y', '1Y-1D', '2', '1.5Y', '12H', 'PT1M', '5 minutes', '1001Y'])(
    '"%s" is no retention period',
    (text) => expect(parsePeriod(text)).toBeUndefined(),
  );

  test.each([
    ['2023-05-17', '2Y', '2021-05-17'],
    ['2023-03-31', '1M', '2023-02-28'],
    ['2024-03-31', '1M', '2024-02-29'],
    ['2023-05-31', '1M', '2023-04-30'],
    ['2024-01-31', '2M', '2023-11-30'],
    ['2024-02-29', '1Y', '2023-02-28'],
    ['2024-02-29', '4Y', '2020-02-29'],
    ['2024-02-29', '1Y1M', '2023-01-29'],
    ['2024-03-01', '1D', '2024-02-29'],
    ['2023-03-31', '1M1D', '2023-02-27'],
    ['2024-01-03', '1W', '2023-12-27'],
  ])('on %s a retention of %s reaches back to the start of %s', (day, period, bound) => {
    expect(lowerBoundMs(day, parsePeriod(period))).toBe(utc(bound));
  });

  test('the lower bound never moves back, and a _ts index never keeps for less', () => {
    const periods = fc.record({ years: fc.nat(10), months: fc.nat(30), days: fc.integer({ min: 1, max: 400 }) });
    const property = fc.property(fc.nat(40_000), periods, (days, period) => {
      const [today, tomorrow] = [days, days + 1].map((n) => lowerBoundMs(dayOf(n * DAY_MS), period));
      expect(tomorrow).toBeGreaterThanOrEqual(today);
      expect(indexSeconds(period) * 1000).toBeGreaterThanOrEqual(days * DAY_MS - today);
    });
    fc.assert(property, SEEDED);
  });

  test('a ttl is a positive 32-bit number of seconds, rounded up', () => {
    expect([-5, 0, 1000, 1001, 1e15].map(ttlSeconds)).toEqual([1, 1, 1, 2, 2_147_483_647]);
  });
});

describe('eligibility on 2023-05-17, with a retention of two years', () => {
  const [before, on] = [new Date('2021-05-16'), new Date('2021-05-17')];
  const terminal = { terminalOnly: true };
  const dependent = { terminalOnly: true, archivedDependentJourneyTypes: ['PAYMENT'] };
  const old = { startedAt: before, finishedAt: before };
  const isPurged = (unit, rules, parent = ODS_PARENT) =>
    (retainedSinceMs(bson(unit), parent, { ...RULES, ...rules }) ?? Infinity) < on.getTime();

  test.each([
    ['finished before the bound', old, {}],
    ['unfinished, started before the bound', { ...old, finishedAt: null }, {}],
    ['without a finishedAt at all', { startedAt: before }, {}],
    ['finished before the bound, when only terminal units go', old, terminal],
    ['of a dependent type, and archived', { ...old, journeyType: 'PAYMENT', archivedAt: before }, dependent],
    ['of another type, and not archived', { ...old, journeyType: 'RECALL', archivedAt: null }, dependent],
  ])('a unit goes that is %s', (_name, unit, rules) => expect(isPurged(unit, rules)).toBe(true));

  test.each([
    ['finished on the bound', { startedAt: on, finishedAt: on }, {}],
    ['started before the bound, and finished on it', { ...old, finishedAt: on }, {}],
    ['finished on the bound, when only terminal units go', { startedAt: on, finishedAt: on }, terminal],
    ['unfinished, when only terminal units go', { ...old, finishedAt: null }, terminal],
    ['of a dependent type, and not archived', { ...old, journeyType: 'PAYMENT', archivedAt: null }, dependent],
    ['of several types, one of them dependent', { ...old, journeyType: ['BULK', 'PAYMENT'] }, dependent],
    ['marked as archived with no date', { ...old, journeyType: 'PAYMENT', archivedAt: true }, dependent],
    ['not archived, in a verified purge', old, { verify: {} }],
    ['finished at a string', { ...old, finishedAt: '2021-05-16' }, {}],
    ['finished at a number', { ...old, finishedAt: 0 }, {}],
    ['finished at a list of dates', { ...old, finishedAt: [before] }, {}],
    ['unfinished, and started at a string', { startedAt: '2021-05-16' }, {}],
  ])('a unit stays that is %s', (_name, unit, rules) => expect(isPurged(unit, rules)).toBe(false));

  const nested = { ...ODS_PARENT, finishedAt: 'meta.end' };

  test('dates are read from the paths of the data model', () => {
    expect([before, on].map((end) => isPurged({ ...old, meta: { end } }, {}, nested))).toEqual([true, false]);
  });

  test('a unit whose finishedAt lies inside an array is not taken for unfinished', () => {
    expect(isPurged({ startedAt: before, meta: [{ end: on }] }, {}, nested)).toBe(false);
  });
});

describe('expiry in TTL mode', () => {
  const UNFINISHED = { jobs: ['postpone-expiry-of-unfinished-unit-of-works'] };
  const UNARCHIVED = { jobs: ['postpone-expiry-of-unarchived-unit-of-works'] };
  const PAYMENTS = { ...UNARCHIVED, archivedJourneyTypes: ['PAYMENT'] };
  const defaults = { model: { parent: ODS_PARENT }, rules: RULES, jobs: [], archivedJourneyTypes: [] };
  const started = { startedAt: new Date('2021-05-17') };
  const finished = { startedAt: new Date('2021-01-01'), finishedAt: new Date('2021-05-17') };
  const postponed = { expiresAt: new Date('2023-06-16') };

  function expiry(unit, settings, now) {
    const all = { ...defaults, documentTtlMs: 30 * DAY_MS, expiresInMaxDays: 10, ...settings };
    const ms = expiryMs(bson(unit), all, utc(now));
    return ms === null ? null : dayOf(ms);
  }

  test.each([
    ['counts from finishedAt', finished, UNFINISHED, '2023-05-16', '2023-05-17'],
    ['counts from startedAt without one', started, {}, '2023-05-16', '2023-05-17'],
    ['is not postponed while ten days away', started, UNFINISHED, '2023-05-07', '2023-05-17'],
    ['is postponed once it is nearer', started, UNFINISHED, '2023-05-07T00:00:00.001', '2023-06-16'],
    ['is postponed from now when overdue', started, UNFINISHED, '2024-01-01', '2024-01-31'],
    ['is not postponed again by a repeat', { ...started, ...postponed }, UNFINISHED, '2023-05-10', '2023-06-16'],
    ['is postponed again when near again', { ...started, ...postponed }, UNFINISHED, '2023-06-10', '2023-07-16'],
    ['falls back once the unit finishes', { ...finished, ...postponed }, UNFINISHED, '2023-05-10', '2023-05-17'],
    ['is postponed for an unarchived unit', finished, UNARCHIVED, '2023-05-16', '2023-06-16'],
    ['stands for an archived unit', { ...finished, archivedAt: new Date(0) }, UNARCHIVED, '2023-05-16', '2023-05-17'],
    [
      'is postponed for a type to archive',
      { ...finished, journeyType: 'PAYMENT' },
      PAYMENTS,
      '2023-05-16',
      '2023-06-16',
    ],
    ['stands for a type never archived', { ...finished, journeyType: 'BULK' }, PAYMENTS, '2023-05-16', '2023-05-17'],
    ['is absent while the rules protect', started, { rules: { ...RULES, terminalOnly: true } }, '2030-01-01', null],
    ['is absent when finishedAt is no date', { ...started, finishedAt: 'yesterday' }, {}, '2030-01-01', null],
    ['is absent beyond the calendar', { finishedAt: new Date(8.64e15) }, {}, '2030-01-01', null],
  ])('the date %s', (_name, unit, settings, now, day) => expect(expiry(unit, settings, now)).toBe(day));

  test('the date is postponed for a unit of several types, one of them to archive', () => {
    expect(expiry({ ...finished, journeyType: ['BULK', 'PAYMENT'] }, PAYMENTS, '2023-05-16')).toBe('2023-06-16');
  });
});
