import { problemsOf } from '../../../support/import-run';
import { action, field, job, match, modify } from '../../../support/profiles';
import { createHoldings, createInstance, createItem, markHoldings, markInstance, markItem } from './fixtures';

const onInstance = (onMatch, onNonMatch) => match('001', 'instance.hrid', { onMatch, onNonMatch });
const onItem = (onMatch, onNonMatch) => match('945$b', 'item.barcode', { onMatch, onNonMatch });
const onMatch = [markInstance()];

test.each([
  ['an unknown path', [match('001', 'item.barcod', { onMatch })], 'INVENTORY-020', 'such as item.barcode'],
  [
    'a static match with no parent',
    [match({ text: 'x' }, 'instance.hrid', { onMatch })],
    'INVENTORY-021',
    'static value',
  ],
  ['holdings without an instance', [createHoldings()], 'INVENTORY-022', '"CREATE HOLDINGS" needs an instance'],
  ['holdings after a miss', [onInstance([], [createHoldings()])], 'INVENTORY-022', 'needs an instance'],
  ['an item without holdings', [createInstance(), createItem()], 'INVENTORY-022', '"CREATE ITEM" needs holdings'],
  ['an update after a miss', [onInstance([], [markInstance()])], 'INVENTORY-023', '"UPDATE INSTANCE"'],
  ['an item update under an instance match', [onInstance([markItem()])], 'INVENTORY-023', 'match on ITEM'],
  [
    'holdings without a location',
    [createInstance(), action('CREATE', 'HOLDINGS')],
    'MAPPING-006',
    'permanentLocationId',
  ],
  ['a field that MARC controls', [createInstance(field('instance.title', '"x"'))], 'MAPPING-003', 'instance.title'],
  ['a deletion', [onInstance([action('DELETE', 'INSTANCE')])], 'JOB-003', 'DELETE INSTANCE'],
  ['a MARC edit without a field', [modify([{ action: 'ADD' }]), createInstance()], 'PROFILE-002', 'field'],
  [
    'MARC holdings records',
    [action('CREATE', 'HOLDINGS', [], { incomingRecordType: 'MARC_HOLDINGS' })],
    'PROFILE-003',
    'MARC_HOLDINGS',
  ],
])('%s is refused by name', (_, steps, code, words) => {
  expect(problemsOf(job(...steps))[0]).toMatchObject({ code, message: expect.stringContaining(words) });
});

test('each required field that an item lacks is named', () => {
  const problems = problemsOf(job(createInstance(), createHoldings(), action('CREATE', 'ITEM')));
  expect(problems.map(({ message }) => /item\.\S+/.exec(message)[0])).toEqual([
    'item.materialTypeId',
    'item.permanentLoanTypeId',
    'item.status.name',
  ]);
});

test.each([
  ['updates above a matched item', [onItem([markInstance(), markHoldings(), markItem()])]],
  ['holdings after either branch', [onInstance([markInstance()], [createInstance()]), createHoldings()]],
  ["an update of the parent's hit after a miss", [onItem([onInstance([], [markItem()])])]],
  ['an item after a miss', [createInstance(), createHoldings(), onItem([], [createItem()])]],
])('%s can run', (_, steps) => {
  expect(problemsOf(job(...steps))).toEqual([]);
});
