import { groupBy, sum } from '../../domain/lists';
import { DAY_MS, HOUR_MS, isoInstant } from '../../domain/time';
import { figure } from '../../domain/words';
import { type Content, type Markup, markup } from './html';

export interface Chart {
  title: string;
  step: 'hour' | 'day';
  /** Stacked from the bottom. A colour is a class of the style sheet. */
  series: Array<{ name: string; colour: 'blue' | 'teal' | 'amber' | 'grey' | 'red' }>;
  /** One value for each series. Points of the same step add up. */
  points: Array<{ atMs: number; values: number[] }>;
  /** The axis goes on to this time's day, so that a silence shows. */
  untilMs?: number;
}

const [WIDTH, HEIGHT] = [900, 176];
const PLOT = { left: 48, right: 892, top: 10, bottom: 150 };
const MAX_BAR_WIDTH = 44;
const MAX_DAY_LABELS = 10;
const MIN_DAYS = { hour: 1, day: 7 };

const round = (number: number): number => Math.round(number * 100) / 100;
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

/** Bars over whole UTC days, from the first that has a point. Nothing without points. */
export function barChart({ title, step, series, points, untilMs = -Infinity }: Chart): Content {
  const stepMs = step === 'hour' ? HOUR_MS : DAY_MS;
  const bars = [...groupBy(points, ({ atMs }) => Math.floor(atMs / stepMs) * stepMs)].map(([atMs, some]) => ({
    atMs,
    values: series.map((_, i) => sum(some.map(({ values }) => values[i] ?? 0))),
  }));
  if (bars.length === 0) return null;
  const times = bars.map(({ atMs }) => atMs);
  const endMs = (Math.floor(Math.max(untilMs, ...times) / DAY_MS) + 1) * DAY_MS;
  const startMs = Math.min(Math.floor(Math.min(...times) / DAY_MS) * DAY_MS, endMs - MIN_DAYS[step] * DAY_MS);
  const ticks = ticksUpTo(Math.max(...bars.map(({ values }) => sum(values))));
  const x = (ms: number): number => round(PLOT.left + ((ms - startMs) / (endMs - startMs)) * (PLOT.right - PLOT.left));
  const y = (value: number): number => round(PLOT.bottom - (value / Math.max(...ticks)) * (PLOT.bottom - PLOT.top));
  const width = round(Math.min(MAX_BAR_WIDTH, (x(startMs + stepMs) - PLOT.left) * 0.8));

  const stack = ({ atMs, values }: Chart['points'][number]): Content => {
    const when =
      step === 'hour' ? `${isoInstant(atMs).slice(0, 13).replace('T', ' ')}:00` : isoInstant(atMs).slice(0, 10);
    let base = PLOT.bottom;
    return series.map(({ name, colour }, i) => {
      const value = values[i] ?? 0;
      if (value === 0) return null;
      // One held unit among millions must still show.
      const height = round(Math.max(1.5, PLOT.bottom - y(value)));
      base = round(base - height);
      return markup`<rect class="${colour}" x="${round(x(atMs + stepMs / 2) - width / 2)}" y="${base}" width="${width}" height="${height}"><title>${when}: ${figure(value)} ${name}</title></rect>`;
    });
  };
  const level = (tick: number): Markup =>
    markup`<line x1="${PLOT.left}" x2="${PLOT.right}" y1="${y(tick)}" y2="${y(tick)}"/><text x="${PLOT.left - 8}" y="${y(tick) + 4}" text-anchor="end">${compact.format(tick)}</text>`;
  const label = ([ms, text]: [number, string]): Markup =>
    step === 'hour'
      ? markup`<line x1="${x(ms)}" x2="${x(ms)}" y1="${PLOT.top}" y2="${HEIGHT - 6}"/><text x="${x(ms) + 5}" y="${HEIGHT - 8}">${text}</text>`
      : markup`<text x="${x(ms + DAY_MS / 2)}" y="${HEIGHT - 8}" text-anchor="middle">${text}</text>`;
  const legend = series.map(
    ({ name, colour }, i) =>
      markup`<span><i class="${colour}"></i>${name}${series.length === 1 && `: ${figure(sum(bars.map(({ values }) => values[i] ?? 0)))}`}</span>`,
  );
  return markup`<figure><figcaption><b>${title}</b>${legend}</figcaption>
<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}">${ticks.map(level)}${timeLabels(startMs, endMs).map(label)}${bars.map(stack)}</svg></figure>`;
}

/** Round, whole numbers from zero to at least `most`. */
function ticksUpTo(most: number): number[] {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, most / 4)));
  const step = ([1, 2, 5].find((factor) => factor * power * 4 >= most) ?? 10) * power;
  return Array.from({ length: Math.max(1, Math.ceil(most / step)) + 1 }, (_, i) => i * step);
}

function timeLabels(startMs: number, endMs: number): Array<[number, string]> {
  const days = (endMs - startMs) / DAY_MS;
  const everyMs = days <= 2 ? days * 3 * HOUR_MS : Math.ceil(days / MAX_DAY_LABELS) * DAY_MS;
  return Array.from({ length: Math.floor((endMs - startMs) / everyMs) }, (_, i) => {
    const ms = startMs + i * everyMs;
    return [ms, ms % DAY_MS === 0 ? isoInstant(ms).slice(0, 10) : isoInstant(ms).slice(11, 16)];
  });
}
