import fc from 'fast-check';
import { compact, expand } from '../../../../domain/import/marc/compact';
import { marc } from '../../../support/profiles';

test('the stored form of format 1 is a line for each plain data field', () => {
  const priced = { tag: '020', ind1: ' ', ind2: ' ', subfields: [{ code: 'c', value: '$5' }] };
  const { leader, fields } = marc('001 a', '245 10 $aEmma$cAusten');
  const stored = { leader, fields: [{ tag: '001', value: 'a' }, '24510$aEmma$cAusten', priced] };
  expect(compact({ leader, fields: [...fields, priced] })).toEqual(stored);
  expect(expand(stored)).toEqual({ leader, fields: [...fields, priced] });
});

test('any record comes back as it was', () => {
  const text = (minLength, maxLength) => fc.string({ unit: fc.constantFrom(...'aaab1 $é😀'), minLength, maxLength });
  const usually = (length) =>
    fc.oneof({ arbitrary: text(length, length), weight: 9 }, { arbitrary: text(0, 4), weight: 1 });
  const subfields = fc.array(fc.record({ code: usually(1), value: text(0, 3) }), { maxLength: 3 });
  const field = fc.record({ tag: usually(3), ind1: usually(1), ind2: usually(1), subfields });
  const check = (fields) =>
    expect(expand(JSON.parse(JSON.stringify(compact({ leader: '', fields })))).fields).toEqual(fields);
  fc.assert(fc.property(fc.array(field), check), { seed: 3, numRuns: 500 });
});
