import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { HOUSEKEEPING_JOBS } from '../../domain/purge/expiry';
import { KEPT_REASONS } from '../../domain/purge/kept';
import { KEYS } from '../../platform/config/keys';
import { METRICS } from '../../workers/monitor/exposition';

const ROOT = join(__dirname, '../..');
const page = (name) => readFileSync(join(ROOT, 'docs', name), 'utf8');
const prose = (file) => readFileSync(join(ROOT, file), 'utf8').replace(/^```[^]*?^```/gm, '');

/** As GitHub makes them. */
const anchorsOf = (file) =>
  prose(file)
    .match(/(?<=^#+ ).*/gm)
    .map((heading) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );

test('every relative link of the manual leads to a file and a heading, and every page is linked', () => {
  const pages = readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []));
  const links = ['README.md', ...pages].flatMap((from) =>
    [...prose(from).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({
      from,
      to: path ? join(dirname(from), path) : from,
      anchor,
    })),
  );
  const resolves = ({ to, anchor }) => existsSync(join(ROOT, to)) && (!anchor || anchorsOf(to).includes(anchor));
  expect(links.filter((link) => !resolves(link))).toEqual([]);
  expect(pages.filter((one) => !links.some(({ from, to }) => to === one && from !== one))).toEqual([]);
});

test('the page on the architecture names files that exist', () => {
  const paths = page('architecture.md').match(/(?<=`)\w+\/[\w./-]*(?=`)/g);
  expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});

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
