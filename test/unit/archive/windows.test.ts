import fc from 'fast-check';
import { candidatesOf, encodeNotification } from '../../../domain/archive/notification';
import {
  dateAndHour,
  firstWindow,
  graceWindow,
  selectableAtMs,
  windowAt,
  windowName,
  windowOf,
} from '../../../domain/archive/window';
import { jsonOf, rawValue } from '../../../domain/bson';
import { SEEDED, utc, withCode } from '../documents';

describe('selection windows', () => {
  test.each([
    ['2023-12-18T06:59:59.999', '2023-12-18T06'],
    ['2023-12-18T07:00:00.000', '2023-12-18T07'],
    ['2023-12-18T07:59:59.999', '2023-12-18T07'],
    ['2023-12-18T08:00:00.000', '2023-12-18T08'],
    ['1969-12-31T23:59:59.999', '1969-12-31T23'],
  ])('%s is in the window %s', (time, name) => expect(windowName(windowAt(utc(time)))).toBe(name));

  test.each([
    ['2023-12-18', '2023-12-19'],
    ['2024-02-28', '2024-02-29'],
    ['2023-12-31', '2024-01-01'],
  ])('hour 23 of %s is followed by hour 0 of %s', (day, date) => {
    expect(dateAndHour(windowOf(day, 23) + 1)).toEqual({ date, hour: 0 });
  });

  test.each([
    ['2023-12-18T13:49:21', 1, '2023-12-18T12'],
    ['2023-12-18T15:15:00', 4, '2023-12-18T11'],
    ['2023-12-18T15:59:59.999', 4, '2023-12-18T11'],
    ['2023-12-18T16:00:00', 4, '2023-12-18T12'],
    ['2023-12-18T00:30:00', 365 * 24, '2022-12-18T00'],
  ])('at %s a grace period of %i hours starts at %s', (now, hours, name) => {
    expect(windowName(graceWindow(utc(now), hours))).toBe(name);
  });

  test('a window becomes selectable in the very millisecond that it leaves the grace period', () => {
    expect(selectableAtMs(windowOf('2023-12-18', 11), 4)).toBe(utc('2023-12-18T16:00'));
    const property = fc.property(fc.nat(1e6), fc.integer({ min: 1, max: 9000 }), (window, hours) => {
      const atMs = selectableAtMs(window, hours);
      expect([graceWindow(atMs - 1, hours), graceWindow(atMs, hours)]).toEqual([window, window + 1]);
    });
    fc.assert(property, SEEDED);
  });

  test.each([
    [{ kind: 'DATE', day: '2023-12-01' }, windowAt(utc('2023-12-01T00:00'))],
    [{ kind: 'LATEST' }, windowAt(utc('2023-12-18T11:00'))],
    [{ kind: 'UNDEFINED' }, undefined],
  ])('the first window follows the initial behaviour %j', (initial, window) => {
    expect(firstWindow(initial, utc('2023-12-18T13:49:21'), 1)).toBe(window);
  });
});

describe('ReadyForArchive notifications', () => {
  const encode = (candidates, hour, sequence, last) =>
    encodeNotification({ candidates, window: windowOf('2023-12-18', hour), sequence, last });

  test.each([
    [['unit-of-work-1', 'unit-of-work-2'], 12, 1, false],
    [['unit-of-work-3'], 12, 2, true],
    [[], 13, 1, true],
  ])('%j is announced in the specified shape', (candidates, hour, notificationSequence, lastNotificationInWindow) => {
    const ids = candidates.map((id) => jsonOf(rawValue(id)));
    const window = { date: '2023-12-18', hour, notificationSequence };
    expect(encode(ids, hour, notificationSequence, lastNotificationInWindow)).toBe(
      JSON.stringify({ candidates, window, lastNotificationInWindow }),
    );
  });

  test('ids come back with their types, and one that can name no unit is passed over', () => {
    const ids = ['"42"', '{"$numberLong":"9007199254740993"}', '{"$oid":"657feddc0000000000000001"}'];
    const read = candidatesOf(Buffer.from(encode([...ids, 'null'], 0, 1, true)));
    expect(read.map((id) => jsonOf(id))).toEqual(ids);
  });

  test.each(['{}', '{"candidates":"a"}', 'not JSON'])('%s is no notification', (text) => {
    expect(() => candidatesOf(Buffer.from(text))).toThrow(withCode('BAD_INPUT'));
  });
});
