import { existsSync, readFileSync } from 'node:fs';
import { ObjectId } from 'mongodb';
import { insertSamples, samplePayment } from '../../client/operate/samples';
import { loadConfig } from '../../platform/config';
import { dataModel } from '../../platform/config/model';
import { Importer } from '../support/importing';

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const at = (i) => new Date(Date.UTC(2020, 0, 1, 0, i));
const fill = (tm, collections) =>
  Promise.all(Object.entries(collections).map(([name, all]) => tm.db.collection(name).insertMany(all)));

async function init(tm, ...flags) {
  const file = tm.path(`${flags.length}.conf`);
  const result = await tm.run(['init', file, ...flags]);
  const config = await loadConfig({ files: [file] });
  return { file, result, config, model: dataModel(config) };
}

test('it finds the orders of a shop and what belongs to them, changes nothing, and satisfies the doctor', async () => {
  const tm = new Importer();
  const customers = times(300, (i) => ({ _id: new ObjectId(), customerId: `customer-${i}`, createdAt: at(i) }));
  await fill(tm, {
    customers,
    orders: times(300, (i) => ({
      _id: i,
      customerId: customers[i].customerId,
      kind: 'web',
      sendDate: at(i),
      createdAt: at(i),
      times: { expectedDelivery: at(i), closed: i < 250 ? at(i + 1) : null },
    })),
    lines: times(600, (i) => ({ quantity: i % 5, order_id: i >> 1 })),
    events: times(300, (i) => ({ order: { id: i }, at: at(i) })),
    products: times(50, (i) => ({ _id: i, stock: i })),
    supplies: times(50, (i) => ({ orderId: 9000 + i })),
  });
  await tm.db.createCollection('recent', { viewOn: 'lines', pipeline: [] });
  const before = await tm.db.command({ dbHash: 1 });

  const { file, result, config, model } = await init(tm);
  expect(model).toEqual({
    parent: {
      collection: 'orders',
      id: '_id',
      journeyType: 'kind',
      startedAt: 'createdAt',
      finishedAt: 'times.closed',
      archivedAt: 'tidemarkArchivedAt',
    },
    children: [
      { collection: 'events', link: 'order.id' },
      { collection: 'lines', link: 'order_id' },
    ],
  });
  expect(result.leftAlone).toEqual(['customers', 'products', 'recent', 'supplies']);
  expect(config).toMatchObject({
    'ods.purging.enabled': false,
    'ipf.archiver.candidate-selection.enabled': false,
    'ods.purging.terminal-unit-of-works-only': true,
    'tidemark.purge.verify': true,
  });
  expect((await tm.db.command({ dbHash: 1 })).collections).toEqual(before.collections);
  expect((await tm.run(['doctor', '--config', file])).ok).toBe(true);
  expect((await init(tm, '--parent', 'events')).model).toMatchObject({ parent: { finishedAt: 'at' }, children: [] });
});

test('it recognises the ODS layout, also where a child is empty or absent', async () => {
  const tm = new Importer();
  await insertSamples(
    tm.db,
    times(30, (i) => samplePayment(i, at(i), at(i + 1))),
  );
  await Promise.all([tm.db.collection('customObjects').deleteMany({}), tm.db.collection('pds').drop()]);
  const [{ model }, ods] = [await init(tm), dataModel(await loadConfig({}))];
  expect(model.parent).toEqual(ods.parent);
  const described = ({ children }) => children.map(({ collection, link, role }) => [collection, link, role]).sort();
  expect(described(model)).toEqual(described(ods));
});

test('names stay text in the config', async () => {
  const tm = new Importer();
  const odd = (name) => `${name}" }\nods.purging.enabled = true # \\ \u2028é`;
  const ids = times(5, () => new ObjectId());
  await fill(tm, {
    [odd('a')]: ids.map((_id) => ({ _id, 'closed ${HOME}': at(0), [odd('x')]: at(0), 'end.ed': at(0) })),
    [odd('b')]: ids.map((id) => ({ 'of", \\ //': id })),
    [odd('c')]: [{}],
  });
  const { config, model } = await init(tm);
  expect(model).toMatchObject({
    parent: { collection: odd('a'), finishedAt: 'closed ${HOME}' },
    children: [{ collection: odd('b'), link: 'of", \\ //' }],
  });
  expect(config['ods.purging.enabled']).toBe(false);
});

test('it writes nothing where it has nothing to propose, and replaces no file', async () => {
  const tm = new Importer();
  const refusal = async (...args) => (await tm.run(['init', ...args], {}, 2)).error.message;
  const [fresh, mine] = [tm.path('new.conf'), tm.file('mine.conf', '# mine')];
  expect(await refusal(fresh)).toContain('Check TIDEMARK_MONGO_URL');
  await fill(tm, { notes: [{ closedAt: '2020-01-01' }] });
  expect(await refusal(fresh)).toContain('must be a BSON date');
  await fill(tm, { orders: [{ closedAt: at(0) }] });
  expect(await refusal(fresh, '--parent', 'order')).toContain('Did you mean orders?');
  expect(await refusal(tm.path('new.yaml'))).toContain('HOCON');
  expect(await refusal(mine)).toContain('exists already');
  expect([existsSync(fresh), readFileSync(mine, 'utf8')]).toEqual([false, '# mine']);
});
