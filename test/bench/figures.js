function median(numbers) {
  const [sorted, middle] = [numbers.toSorted((a, b) => a - b), (numbers.length - 1) / 2];
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

const spread = (all) =>
  median(all).toFixed(2) + (all.length > 1 ? ` (${Math.min(...all).toFixed(2)}–${Math.max(...all).toFixed(2)})` : '');
const whole = (number) => (Number.isNaN(number) ? '' : Math.round(number).toLocaleString('en-US'));
const verdict = (met) => (met ? 'met' : '**missed**');
const table = ([head, ...rows]) =>
  [head, head.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');

module.exports = { median, spread, table, verdict, whole };
