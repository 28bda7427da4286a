import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { toIso2709 } from '../../domain/import/files';
import { book, books, Importer, OVERLAY_OR_CREATE } from '../support/importing';
import { action, field, job, marc } from '../support/profiles';
import { importSample, sharedTest } from '../support/shared';
import { readJson, readTopic } from '../support/topics';

const untitled = marc('001 untitled', '500    $a=1+1 has no title');

test('a file becomes instances and MARC records, through FOLIO’s statuses, with no worker running', async () => {
  const tm = new Importer({ 'tidemark.import.chunk-size': 4 });
  const report = await tm.import(books(18));
  expect(report).toMatchObject({ status: 'COMMITTED', total: 18, created: 18, updated: 0, discarded: 0, errors: 0 });

  const instances = await tm.exported('instances');
  expect(instances.map(({ title }) => title)).toEqual(books(18).map((_, i) => `Book ${i + 1}`));
  expect(instances[0]).toMatchObject({ hrid: 'in00000000001', source: 'MARC', _version: 1 });
  const [first] = await tm.exported('marc', '--format', 'json');
  expect(first.fields[0]).toEqual({ '001': 'in00000000001' });
  expect(first.fields.at(-1)[999].subfields).toContainEqual({ i: instances[0].id });

  expect((await readJson(tm.topic('JOB'))).map(({ payload }) => payload.status)).toEqual([
    'PARSING_IN_PROGRESS',
    'PARSING_FINISHED',
    'PROCESSING_IN_PROGRESS',
    'PROCESSING_FINISHED',
    'COMMIT_IN_PROGRESS',
    'COMMITTED',
  ]);
  const events = await readJson(tm.topic('INVENTORY'));
  expect(events).toHaveLength(18);
  expect(events[0]).toMatchObject({
    type: 'INVENTORY',
    action: 'PROCESS_RECORD',
    context: { jobExecutionId: report.jobExecutionId, tenantId: 'default', baggage: {}, errors: [], eventsChain: [] },
  });
  expect(await readJson(tm.topic('COMPLETED'))).toHaveLength(18);
  for (const name of ['importFiles', 'importChunks']) expect(await tm.db.collection(name).countDocuments()).toBe(0);
});

test('failed records are counted, explained, and handed back for correction', async () => {
  const tm = new Importer();
  await tm.worker();
  const cutOff = toIso2709(book(9)).subarray(0, 60);
  const formula = marc('245 10 $a=HYPERLINK("x")');
  const report = await tm.import([book(1), untitled, formula, cutOff], { exitCode: 1 });
  expect(report).toMatchObject({ status: 'ERROR', total: 4, created: 2, errors: 2, pending: 0 });

  const { records } = await tm.run(['import', 'journal', report.workflowId, '--errors']);
  expect(records.map(({ sourceRecordOrder, error }) => [sourceRecordOrder, error.code.split('-')[0]])).toEqual([
    [1, 'INVENTORY'],
    [3, 'FILE'],
  ]);
  expect((await readJson(tm.topic('ERROR'))).map(({ context }) => context.errors[0])).toEqual(
    expect.arrayContaining(records.map(({ error }) => error)),
  );
  const { stdout } = await tm.command(['import', 'journal', 'latest']);
  expect(stdout).toMatch(/Record 1 \(byte 0\), created: Book 1\n +PARSE.*\n +CREATE +.*in00000000001/);

  const writing = ['import', 'journal', 'latest', '--failed', tm.path('failed.mrc'), '--csv', tm.path('journal.csv')];
  expect(await tm.run(writing)).toMatchObject({ failedRecords: 2 });
  expect(readFileSync(tm.path('failed.mrc'))).toEqual(Buffer.concat([toIso2709(untitled), cutOff]));
  expect(readFileSync(tm.path('journal.csv'), 'utf8')).toContain(`"'=HYPERLINK(""x"")"`);
  expect((await tm.run(writing, {}, 2)).error.message).toMatch(/failed.mrc exists already/);
});

test('a record’s changes are written whole or not at all, even when MongoDB refuses one', async () => {
  const tm = new Importer();
  await tm.db.createCollection('import.default.items', { validator: { barcode: { $ne: 'refused' } } });
  const profile = job(
    action('CREATE', 'INSTANCE'),
    action('CREATE', 'HOLDINGS', [field('holdings.permanentLocationId', '945$h')]),
    action('CREATE', 'ITEM', [
      field('item.barcode', '945$b'),
      field('item.materialType.id', '"book"'),
      field('item.permanentLoanType.id', '"Can circulate"'),
      field('item.status.name', '"Available"'),
    ]),
  );
  const copies = ['$hMain$b1', '$hMain$brefused', '$hNowhere$b3', '$hMain$b1', '$hAnnex$b5'];
  const report = await tm.import(
    copies.map((copy, i) => book(i, `945    ${copy}`)),
    { profile, exitCode: 1 },
  );
  expect(report).toMatchObject({ total: 5, created: 2, errors: 3 });
  expect(report.firstErrors.map(({ sourceRecordOrder }) => sourceRecordOrder)).toEqual([1, 2, 3]);
  expect(report.firstErrors[0].code).toBe('JOB-008');
  for (const kind of ['instances', 'marc', 'holdings', 'items']) expect(await tm.count(kind)).toBe(2);
});

test('records with one match key run in order, and a dry run foresees that without changing anything', async () => {
  const tm = new Importer({ 'tidemark.import.chunk-size': 3 });
  await tm.worker();
  await tm.import([book(1)]);
  const edition = (n, text) => book(n, `250    $a${text}`);
  const records = [edition(2, 'a'), edition(2, 'b'), edition(1, 'c'), edition(2, 'd'), edition(3, 'e')];
  const expected = { status: 'COMMITTED', total: 5, created: 2, updated: 3 };
  const before = await tm.exported('instances');

  expect(await tm.import(records, { profile: OVERLAY_OR_CREATE, flags: ['--dry-run'] })).toMatchObject({
    ...expected,
    dryRun: true,
  });
  expect(await tm.exported('instances')).toEqual(before);
  expect((await tm.db.listCollections().toArray()).filter(({ name }) => name.includes('dry-run'))).toEqual([]);

  expect(await tm.import(records, { profile: OVERLAY_OR_CREATE })).toMatchObject(expected);
  expect((await tm.exported('instances')).map(({ title, editions, _version }) => [title, editions, _version])).toEqual([
    ['Book 1', ['c'], 2],
    ['Book 2', ['d'], 3],
    ['Book 3', ['e'], 1],
  ]);
});

test('bad input ends at once with a code, and nothing is written', async () => {
  const tm = new Importer();
  const authority = { ...marc('100 1  $aAusten, Jane'), leader: '00000nz  a2200000n  4500' };
  const good = tm.file('good.mrc', books(1));
  const cases = [
    [[tm.file('empty.mrc', '')], /empty.mrc: FILE-\d+/],
    [[tm.file('letter.txt', 'Dear librarian,\nhere are the records.\n')], /letter.txt: FILE-\d+/],
    [[tm.file('names.mrc', [authority])], /JOB-001: This is a MARC_AUTHORITY record/],
    [[tm.path('absent.mrc')], /no such file/],
    [[good, '--profile', tm.file('broken.json', '{\n"content": }')], /broken.json.*not JSON/],
    [[good, '--profile', tm.file('deleting.json', job(action('CREATE', 'LOAN')))], /JOB-002.*LOAN/],
    [
      [good, '--rules', tm.file('rules.json', { 245: [{ target: 'title', subfield: ['a'], magic: 1 }] })],
      /rules.json: RULES-\d+.*magic/,
    ],
  ];
  for (const [args, message] of cases) {
    expect((await tm.run(['import', 'run', ...args], {}, 2)).error).toEqual({
      code: 'BAD_INPUT',
      message: expect.stringMatching(message),
    });
  }
  expect(await tm.run(['import', 'validate', tm.path('deleting.json')], {}, 2)).toMatchObject({
    valid: false,
    errors: [{ code: 'JOB-002' }],
  });
  expect(await tm.run(['import', 'validate', tm.file('fine.json', OVERLAY_OR_CREATE)])).toEqual({
    valid: true,
    errors: [],
    warnings: [],
  });
  expect(await tm.db.listCollections().toArray()).toEqual([]);
});

test('tenants see nothing of each other, and the token goes only into the events', async () => {
  const TOKEN = 'sesame-0123456789';
  const tm = new Importer({ 'tidemark.import.okapi-url': 'http://127.0.0.1:9130', 'tidemark.log-level': 'debug' });
  const worker = await tm.worker();
  tm.env.TIDEMARK_OKAPI_TOKEN = TOKEN;
  const into = (tenant) => ({ profile: OVERLAY_OR_CREATE, flags: ['--tenant', tenant], exitCode: 1 });
  const north = await tm.import([book(1), untitled], into('north'));
  expect(await tm.import([book(1), untitled], into('south'))).toMatchObject({ created: 1, updated: 0 });
  expect([
    await tm.count('instances', 'north'),
    await tm.count('instances', 'south'),
    await tm.count('instances'),
  ]).toEqual([1, 1, 0]);
  expect((await tm.run(['import', 'journal', north.jobExecutionId, '--tenant', 'south'], {}, 2)).error.code).toBe(
    'NOT_FOUND',
  );

  for (const channel of ['INVENTORY', 'COMPLETED', 'ERROR']) {
    const { headers } = (await readTopic(tm.topic(channel))).find(({ key }) => String(key) === north.jobExecutionId);
    expect(['tenant', 'token', 'url'].map((name) => String(headers[`x-okapi-${name}`]))).toEqual([
      'north',
      TOKEN,
      'http://127.0.0.1:9130',
    ]);
  }
  const failure = JSON.parse(worker.stderr.split('\n').find((line) => line.includes('A record failed')));
  expect(failure).toMatchObject({
    requestId: expect.stringMatching(/data-import$/),
    jobExecutionId: north.jobExecutionId,
    recordId: expect.any(String),
  });

  const temporal = await (await tm.job()).connections.temporal();
  const history = await temporal.workflow.getHandle(north.workflowId).fetchHistory();
  const decoded = JSON.stringify(history, function (name, value) {
    return this[name] instanceof Uint8Array || name === 'data' ? Buffer.from(this[name], 'base64').toString() : value;
  });
  expect(decoded).toContain('stallAfterMs');
  const documents = await Promise.all((await tm.db.collections()).map((collection) => collection.find().toArray()));
  expect(JSON.stringify([decoded, documents, north, worker.stderr])).not.toContain(TOKEN);
});

test('large records and the longest token fit Kafka’s limit', async () => {
  const tm = new Importer();
  tm.env.TIDEMARK_OKAPI_TOKEN = 't'.repeat(8192);
  const note = (length) => `=LDR  00000nam a2200000 a 4500\n=245  10$aLong\n=500  \\\\$a${'x'.repeat(length)}\n\n`;
  const file = tm.file('long.mrk', note(2_500_000) + note(10).repeat(300));
  expect(await tm.run(['import', 'run', file])).toMatchObject({ total: 301, created: 301 });
  const { code, stderr } = await tm.command(['import', 'export', 'marc']);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^Left out the record .*FILE-020/)]);
});

test('with the toggle on the current flow, the topics carry its Event and DataImportEventPayload', async () => {
  const tm = new Importer({ 'tidemark.import.flow': 'current' });
  const piped = tm.spawn(['import', 'run', '/dev/stdin', '--json']);
  piped.child.stdin.end(gzipSync(Buffer.concat([book(1), untitled].map(toIso2709))));
  expect(JSON.parse((await piped.ended).stdout)).toMatchObject({ total: 2, created: 1, errors: 1 });
  const [event] = await readJson(tm.topic('INVENTORY'));
  expect(event).toMatchObject({
    eventType: 'DI_INCOMING_MARC_BIB_RECORD_PARSED',
    eventMetadata: { tenantId: 'default', eventTTL: 1 },
  });
  const payload = JSON.parse(event.eventPayload);
  expect(payload).toMatchObject({ tenant: 'default', profileSnapshot: { contentType: 'JOB_PROFILE' } });
  expect(JSON.parse(payload.context.MARC_BIBLIOGRAPHIC).parsedRecord.content.fields[0]).toEqual({ '001': 'b1' });
  const ends = [...(await readJson(tm.topic('COMPLETED'))), ...(await readJson(tm.topic('ERROR')))];
  expect(ends.map(({ eventType }) => eventType)).toEqual(['DI_COMPLETED', 'DI_ERROR']);
});

sharedTest('real files run with FOLIO’s own profile, rules and reference data', async () => {
  const tm = new Importer();
  await tm.worker();
  const library = ['--rules', importSample('rules', 'marc_bib_rules.json'), '--reference', importSample('reference')];
  const profile = ['--profile', importSample('profiles', 'assembled-default-create-instance.json')];
  const bibs = importSample('expected', 'CornellFOLIOExemplars_Bibs.mrc');
  expect(await tm.run(['import', 'run', bibs, ...library, ...profile])).toMatchObject({ total: 62, created: 62 });
  const expected = JSON.parse(readFileSync(importSample('expected', 'instances.json'), 'utf8'));
  expect((await tm.exported('instances')).map(({ title }) => title)).toEqual(expected.map(({ title }) => title));

  for (const name of readdirSync(importSample('edifact')))
    await tm.run(['import', 'run', importSample('edifact', name)]);
  expect(await tm.count('invoices')).toBe(13);
});
