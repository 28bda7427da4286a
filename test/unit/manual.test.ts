import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { HOUSEKEEPING_JOBS } from '../../domain/purge/expiry';
import { KEPT_REASONS } from '../../domain/purge/kept';
import { KEYS } from '../../platform/config/keys';
import { METRICS } from '../../workers/monitor/exposition';

const page = (name) => readFileSync(join(__dirname, '../../docs', name), 'utf8');

test('the manual lists exactly the settings that exist', () => {
  const tables = page('configuration.md')
    .split('## Data model')[0]
    .split(/^Under /m)
    .slice(1);
  const listed = tables.flatMap((table) => {
    const prefix = /`(.+?)`/.exec(table)[1];
    return [...table.matchAll(/^\| (`.+?) *\|/gm)].flatMap(([, cell]) => {
      const [first, ...siblings] = cell.replaceAll('`', '').split(', ');
      return [first, ...siblings.map((name) => first.replace(/\.[^.]+$/, name))].map((key) => `${prefix}.${key}`);
    });
  });
  const spelledOut = listed.flatMap((key) =>
    key.includes('JOB') ? HOUSEKEEPING_JOBS.map((job) => key.replace('JOB', job)) : key,
  );
  expect(spelledOut.sort()).toEqual(KEYS.toSorted());
});

test('the manual explains every reason for keeping a unit', () => {
  expect(Object.keys(KEPT_REASONS).filter((reason) => !page('purge.md').includes(`\`${reason}\``))).toEqual([]);
});

test('the manual lists exactly the metrics that exist, and the example alerts use no others', () => {
  const listed = page('monitoring.md')
    .split('## Metrics')[1]
    .split('## Alerts')[0]
    .match(/(?<=^\| `)\w+/gm);
  expect(listed).toEqual(Object.keys(METRICS));
  expect(listed).toEqual(expect.arrayContaining(page('../examples/alerts.yml').match(/(?<=tidemark_)\w+/g)));
});
