import fc from 'fast-check';
import { RecordStore } from '../../../../domain/import/run/record-store';
import { importInMemory, problemsOf } from '../../../support/import-run';
import { action, job, marc } from '../../../support/profiles';

// A token has a label that can change. Each record finds tokens by label, in one of three ways, and acts on what it finds.
const TOKENS = { name: 'tokens', keys: ({ label }) => [label] };
const labelOf = ({ label }) => label;

async function apply(work) {
  const [way, deed, from, to] = work.record.marc.fields[0].value.split(' ');
  const { store } = work;
  const found = await (way === 'scan'
    ? store.scan(TOKENS, labelOf, (label) => label === from)
    : store.find(TOKENS, from));
  work.note({
    actionType: 'LOG',
    note: found
      .map(({ uses }) => uses)
      .sort()
      .join(),
  });
  if (found.length === 0) store.save(TOKENS, { id: work.newId(), label: from, uses: 0 });
  for (const token of found)
    store.save(TOKENS, { ...token, uses: token.uses + 1, label: deed === 'rename' ? to : from });
  if (deed === 'fail') throw new Error('as asked');
}

const processors = [
  {
    type: 'NEAR',
    records: ['TOKEN'],
    actions: {
      'CREATE TOKEN': (work) =>
        /^far/.test(work.record.marc.fields[0].value) ? work.request('FAR', 'APPLY') : apply(work),
    },
  },
  { type: 'FAR', records: [], actions: {}, requests: { APPLY: apply } },
];
const run = (records, earlier, pace) =>
  importInMemory(job(action('CREATE', 'TOKEN')), records, earlier, { processors, ...pace });
const tokensOf = ({ all }) =>
  all('tokens')
    .map(({ label, uses, _version }) => `${label} ${uses} ${_version}`)
    .sort();

test('records that run side by side give the result of running one by one', async () => {
  const label = fc.constantFrom(...'abcdef');
  const order = fc.tuple(
    fc.constantFrom('find', 'scan', 'far'),
    fc.constantFrom('use', 'rename', 'fail'),
    label,
    label,
  );
  const pace = fc.record({ width: fc.constantFrom(1, 2, 3, 5, 40), commitTurns: fc.nat(5) });
  await fc.assert(
    fc.asyncProperty(fc.array(order, { minLength: 1, maxLength: 40, size: 'max' }), pace, async (orders, pace) => {
      const records = orders.map((words) => marc(`001 ${words.join(' ')}`));
      const together = await run(records, undefined, pace);
      let last;
      const outcomes = [];
      for (const record of records) outcomes.push(...(last = await run([record], last)).outcomes);
      expect(tokensOf(together)).toEqual(tokensOf(last));
      expect(together.outcomes).toEqual(outcomes);
    }),
    { seed: 5, numRuns: 100 },
  );
});

test('a validation that throws refuses the profile', () => {
  const careless = { ...processors[0], validate: ({ absent }) => absent.length };
  expect(problemsOf(job(action('CREATE', 'TOKEN')), [careless])).toMatchObject([
    { code: 'INTERNAL-001', cause: 'TypeError' },
  ]);
});

test('a record that fails leaves none of its changes', async () => {
  const result = await run(['find use a a', 'find fail a a', 'far fail b b'].map((order) => marc(`001 ${order}`)));
  expect(tokensOf(result)).toEqual(['a 0 1']);
  expect(result.outcomes.map(({ problem }) => problem?.code)).toEqual([undefined, 'INTERNAL-001', 'INTERNAL-001']);
});

test('a record asks for a key once, and sees its own changes in later answers', async () => {
  const token = { id: 'one', label: 'a' };
  const loader = { find: jest.fn(async () => [token]) };
  const store = new RecordStore(loader, { userId: 'user', now: new Date() });
  (await store.find(TOKENS, 'a')).pop();
  expect(await store.find(TOKENS, 'a')).toEqual([token]);
  store.save(TOKENS, { ...token, label: 'b' });
  expect(await store.find(TOKENS, 'a')).toEqual([]);
  expect(loader.find).toHaveBeenCalledTimes(1);
});
