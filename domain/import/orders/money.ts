import { orderErrors } from './errors';

/** Mapped numbers have at most this many digits, so a count of 10^-15 holds each of them exactly. */
const DIGITS = 15;
const ONE = 10n ** BigInt(DIGITS);

const magnitude = (amount: bigint): bigint => (amount < 0n ? -amount : amount);

export function exact(number: number): bigint {
  const [mantissa = '', exponent] = number.toExponential().split('e');
  const [whole = '', fraction = ''] = mantissa.split('.');
  return BigInt(whole + fraction) * 10n ** BigInt(DIGITS + Number(exponent) - fraction.length);
}

export function toNumber(amount: bigint): number {
  if (String(magnitude(amount)).replace(/0+$/, '').length > DIGITS)
    throw orderErrors.amountTooLarge({ digits: DIGITS });
  return Number(`${amount}e-${DIGITS}`);
}

export function total(amounts: bigint[]): bigint {
  return amounts.reduce((sum, amount) => sum + amount, 0n);
}

const currencies = new Map<string, Currency>();

/** Rounds to its smallest coin, and halves to the even one. */
export class Currency {
  private readonly coin: bigint;

  private constructor(readonly code: string) {
    const { maximumFractionDigits = 2 } = new Intl.NumberFormat('en', {
      style: 'currency',
      currency: code,
    }).resolvedOptions();
    this.coin = ONE / 10n ** BigInt(maximumFractionDigits);
  }

  static of(text: string): Currency | undefined {
    const code = text.toUpperCase();
    if (!/^[A-Z]{3}$/.test(code)) return undefined;
    if (!currencies.has(code)) currencies.set(code, new Currency(code));
    return currencies.get(code);
  }

  round(amount: bigint): bigint {
    return this.divide(amount, 1n);
  }

  percentOf(amount: bigint, percent: number): bigint {
    return this.divide(amount * exact(percent), 100n * ONE);
  }

  /** Shares that add up to the amount. Spare coins go to the shares that were cut most. */
  share(amount: bigint, weights: bigint[]): bigint[] {
    const sizes = weights.some((weight) => weight !== 0n) ? weights.map(magnitude) : weights.map(() => 1n);
    const whole = total(sizes);
    const coins = magnitude(this.round(amount)) / this.coin;
    const shares = sizes.map((size) => ({ coins: (coins * size) / whole, cut: (coins * size) % whole }));
    const spare = Number(coins - total(shares.map((one) => one.coins)));
    for (const one of shares.toSorted((a, b) => Number(b.cut - a.cut)).slice(0, spare)) one.coins += 1n;
    return shares.map((one) => one.coins * (amount < 0n ? -this.coin : this.coin));
  }

  private divide(amount: bigint, divisor: bigint): bigint {
    const step = divisor * this.coin;
    const [coins, twiceRest] = [magnitude(amount) / step, (magnitude(amount) % step) * 2n];
    const up = twiceRest > step || (twiceRest === step && coins % 2n === 1n);
    return (up ? coins + 1n : coins) * (amount < 0n ? -this.coin : this.coin);
  }
}
