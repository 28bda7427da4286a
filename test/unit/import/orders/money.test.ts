import fc from 'fast-check';
import { Currency, exact, toNumber, total } from '../../../../domain/import/orders/money';

test('sums are exact where floating point is not', () => {
  expect(toNumber(total([0.1, 0.2].map(exact)))).toBe(0.3);
  expect(toNumber(total([999999999999.99, -0.01].map(exact)))).toBe(999999999999.98);
  expect(toNumber(exact(1e-15))).toBe(1e-15);
});

test('a sum that a number cannot hold is refused', () => {
  expect(() => toNumber(exact(999999999999999) + exact(0.01))).toThrow(/^ORDERS-010/);
});

test.each([
  ['USD', 1.005, 1],
  ['USD', 1.015, 1.02],
  ['usd', -1.016, -1.02],
  ['JPY', 100.6, 101],
  ['KWD', 1.2346, 1.235],
])('%s rounds %d to %d', (code, amount, expected) => {
  expect(toNumber(Currency.of(code).round(exact(amount)))).toBe(expected);
});

test('shares are whole coins that add up to the amount', () => {
  const dollar = Currency.of('USD');
  expect(dollar.share(exact(-10), [1n, 1n, 1n]).map(toNumber)).toEqual([-3.34, -3.33, -3.33]);
  const cents = fc.integer({ min: -1e6, max: 1e6 }).map((count) => exact(count / 100));
  const check = (amount, weights) => {
    const shares = dollar.share(amount, weights);
    expect(total(shares)).toBe(amount);
    expect(shares.map((share) => dollar.round(share))).toEqual(shares);
  };
  fc.assert(fc.property(cents, fc.array(cents, { minLength: 1 }), check), { seed: 4 });
});
