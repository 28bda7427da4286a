import { contextKey, errorDictionary, INSTANCE_IDS, startImportProcessor } from '../../client';
import { book, books, Importer } from '../support/importing';
import { action, field, job, repeated } from '../support/profiles';
import { produce, readJson, readTopic } from '../support/topics';
import { until } from '../support/until';

const OPEN_ORDER = job(
  action('CREATE', 'ORDER', [
    field('order.po.workflowStatus', '"Open"'),
    field('order.po.vendor', '"GOBI"'),
    field('order.po.orderType', '"One-Time"'),
    field('order.poLine.titleOrPackage', '245$a'),
    field('order.poLine.acquisitionMethod', '"Purchase"'),
    field('order.poLine.orderFormat', '"Physical Resource"'),
    field('order.poLine.source', '"MARC"'),
    field('order.poLine.cost.currency', '"USD"'),
    field('order.poLine.cost.quantityPhysical', '"2"'),
    field('order.poLine.physical.createInventory', '"Instance, Holding, Item"'),
    field('order.poLine.physical.materialType', '"book"'),
    repeated('order.poLine.locations[]', 'EXTEND_EXISTING', [
      field('order.poLine.locations[].locationId', '"Main"'),
      field('order.poLine.locations[].quantityPhysical', '"2"'),
    ]),
  ]),
);
const only = (...types) => ({ 'tidemark.import.processors': types });

test('an order gets its instance, holdings and items from an inventory in another process, or times out whole', async () => {
  const tm = new Importer();
  await tm.worker(only('ORDERS'));
  const alone = await tm.import(books(2), {
    profile: OPEN_ORDER,
    settings: { 'tidemark.import.reply-timeout': '1s' },
    exitCode: 1,
  });
  expect(alone).toMatchObject({
    errors: 2,
    firstErrors: [{ code: 'JOB-005', cause: 'TimeoutException' }, { code: 'JOB-005' }],
  });

  await tm.worker(only('INVENTORY'));
  expect(await tm.import(books(3), { profile: OPEN_ORDER })).toMatchObject({ total: 3, created: 3 });
  const [orders, instances, holdings, items] = await Promise.all(
    ['orders', 'instances', 'holdings', 'items'].map((kind) => tm.exported(kind)),
  );
  expect([orders, instances, holdings, items].map(({ length }) => length)).toEqual([3, 3, 3, 6]);
  for (const [
    i,
    {
      poLines: [line],
    },
  ] of orders.entries()) {
    expect(line).toMatchObject({
      titleOrPackage: instances[i].title,
      instanceId: instances[i].id,
      locations: [{ holdingId: holdings[i].id }],
    });
    expect(
      items.filter((item) => item.purchaseOrderLineIdentifier === line.id && item.holdingsRecordId === holdings[i].id),
    ).toHaveLength(2);
  }
  const requestIds = async (channel) =>
    (await readTopic(tm.topic(channel))).map(({ headers }) => String(headers['di-request-id']));
  const replies = await requestIds('REPLY');
  expect(replies.length).toBeGreaterThanOrEqual(3);
  expect(await requestIds('INVENTORY')).toEqual(expect.arrayContaining(replies));
});

test('a domain is added with a few handlers, and validates its part of a profile over HTTP', async () => {
  const tm = new Importer();
  const errors = errorDictionary({
    noCourse: { code: 'COURSES-001', message: '{title} names no course.', cause: 'MappingException' },
    noTerm: { code: 'COURSES-002', message: 'Map the term.', cause: 'ValidationException' },
  });
  const COURSE = contextKey('COURSES', 'course');
  const seenTokens = new Set();
  const processor = {
    type: 'COURSES',
    records: ['RESERVE'],
    validate: ({ steps }) => (steps.at(-1).mapping.fields.length > 0 ? [] : [errors.noTerm().problem]),
    actions: {
      async 'CREATE RESERVE'(work) {
        const token = work.context.okapiHeaders['x-okapi-token'];
        seenTokens.add(token);
        const course = work.record.marc.fields.find(({ tag }) => tag === '990')?.subfields[0].value;
        if (!course) throw errors.noCourse({ title: 'This book' });
        if (course === 'crash') throw new RangeError(`sent ${token}`);
        work.set(course === 'trespass' ? INSTANCE_IDS : COURSE, course);
        const id = work.newId();
        work.store.save({ name: 'reserves' }, { id, course: work.get(COURSE), instanceIds: work.get(INSTANCE_IDS) });
        work.note({ actionType: 'CREATE', entityType: 'RESERVE', entityId: id });
        await work.request('LOGS', 'LOG', `On reserve for ${course}`);
      },
    },
  };
  const running = await startImportProcessor({
    processor,
    settings: {
      'tidemark.name': tm.name,
      'tidemark.local-database': tm.name,
      'tidemark.import.http.port': 0,
      'tidemark.log-level': 'error',
    },
  });
  try {
    tm.settings['tidemark.import.domains'] = [
      { type: 'COURSES', records: ['RESERVE'], 'validation-url': running.validationUrl },
    ];
    tm.env.TIDEMARK_OKAPI_TOKEN = 'sesame-0123456789';
    const reserving = (...fields) => job(action('CREATE', 'INSTANCE'), action('CREATE', 'RESERVE', fields));
    expect((await tm.import(books(1), { profile: reserving(), exitCode: 2 })).error.message).toMatch(
      /COURSES-002: Map the term/,
    );

    const records = [book(1, '990    $aPoetry'), book(2), book(3, '990    $acrash'), book(4, '990    $atrespass')];
    const report = await tm.import(records, { profile: reserving(field('reserve.term', '"Autumn"')), exitCode: 1 });
    expect(report).toMatchObject({ total: 4, created: 1, errors: 3 });
    expect(report.firstErrors).toMatchObject([
      { code: 'COURSES-001', message: 'This book names no course.', cause: 'MappingException' },
      { code: 'INTERNAL-001', message: 'Internal Server Error: sent …', cause: 'RangeError' },
      { code: 'JOB-009' },
    ]);
    expect([...seenTokens]).toEqual(['sesame-0123456789']);
    const instances = await tm.exported('instances');
    expect(await tm.exported('reserves')).toMatchObject([
      { course: 'Poetry', instanceIds: instances.map(({ id }) => id) },
    ]);
    expect((await tm.run('import journal latest')).records[0].steps.at(-1)).toEqual({
      actionType: 'LOG',
      note: 'On reserve for Poetry',
    });
  } finally {
    await running.stop();
  }
  const { error } = await tm.run(['import', 'validate', tm.path('profile.json')], {}, 1);
  expect(error.message).toMatch(/COURSES processor did not validate the profile \(ECONNREFUSED\)/);
});

test('a worker validates over HTTP, each processor only its own domain', async () => {
  const tm = new Importer();
  const worker = await tm.worker({ 'tidemark.import.http.port': 0 });
  const [url] = /http:\/\/127.0.0.1:\d+/.exec(worker.stderr);
  const ask = async (type, profile) => {
    const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(profile) };
    const response = await fetch(`${url}/data-import/processors/${type}/validate`, request);
    return [response.status, [...new Set((await response.json()).errors.map(({ code }) => code.split('-')[0]))]];
  };
  const bareOrder = job(action('CREATE', 'ORDER'));
  expect(await ask('inventory', bareOrder)).toEqual([200, []]);
  expect(await ask('orders', bareOrder)).toEqual([422, ['MAPPING']]);
  expect(await ask('orders', OPEN_ORDER)).toEqual([200, []]);
  expect(await ask('orders', [])).toEqual([422, ['PROFILE']]);
});

test('a processor that only speaks the protocol is counted once, and its odd errors are wrapped', async () => {
  const tm = new Importer({ 'tidemark.import.domains': [{ type: 'LOANS', records: ['LOAN'] }] });
  await tm.worker();
  const { jobExecutionId: id } = await tm.import(books(3), {
    profile: job(action('CREATE', 'LOAN')),
    flags: ['--detach'],
  });
  await tm.reaches(id, 'PROCESSING_IN_PROGRESS');
  const [one, two, three] = await until(async () => {
    const events = await readJson(tm.topic('LOANS'));
    return events.length === 3 && events;
  });
  const answer = (event, payload, context) => ({
    key: id,
    value: JSON.stringify({ ...event, payload, context: { ...event.context, ...context } }),
  });
  const created = { steps: [{ actionType: 'CREATE', entityType: 'LOAN' }] };
  const noise = [{ key: id, value: 'not JSON' }, answer(two, created, { tenantId: 'intruder' })];
  await produce(tm.topic('COMPLETED'), [
    ...noise,
    answer(one, created),
    answer(one, created),
    answer(three, { steps: [] }),
  ]);
  await produce(tm.topic('ERROR'), [answer(two, null, { errors: ['NullPointerException at line 7'] })]);
  expect(await tm.run(['import', 'wait', id], {}, 1)).toMatchObject({
    total: 3,
    created: 1,
    discarded: 1,
    errors: 1,
    firstErrors: [{ code: 'INTERNAL-001', message: 'Internal Server Error: NullPointerException at line 7' }],
  });
});
