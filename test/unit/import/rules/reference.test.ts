import { readReference, Reference } from '../../../../domain/import/rules/reference';
import { LOCAL_KINDS, STANDARD_KINDS } from '../../../../domain/import/rules/reference-kinds';
import { sharedTest } from '../../../support/shared';
import { folioReference, problemFrom } from './samples';

const entry = { id: 'id-1', name: 'Stacks', code: 'ST' };

describe('readReference', () => {
  test.each([
    ['locations.json', [entry], 'locations'],
    ['C:\\exports\\Material-Types.2024.json', [entry], 'materialTypes'],
    ['modes_of_issuance.json', [entry], 'issuanceModes'],
    ['any.json', { locations: [{ ...entry, isActive: true }], totalRecords: 1 }, 'locations'],
    ['any.json', { mtypes: [entry] }, 'materialTypes'],
    ['any.json', { loantypes: [entry], resultInfo: {} }, 'loanTypes'],
    ['any.json', { holdingsRecordsSources: [entry] }, 'holdingsSources'],
    ['any.json', { acquisitionMethods: [{ id: 'id-1', value: 'Stacks', code: 'ST' }] }, 'acquisitionMethods'],
  ])('finds the kind of %s holding %j', (file, json, kind) => {
    expect(readReference(json, file)).toEqual({ [kind]: [entry] });
  });

  test('takes several kinds from one file', () => {
    const json = { funds: [entry], mtypes: [{ id: 'id-2', name: 'map', code: null }] };
    expect(readReference(json, 'all.json')).toEqual({ funds: [entry], materialTypes: [{ id: 'id-2', name: 'map' }] });
  });

  test.each([
    [null, 'RULES-001', 'x.json'],
    ['text', 'RULES-001', 'x.json'],
    [entry, 'RULES-001', 'x.json'],
    [{ funds: [], locations: 5 }, 'RULES-001', '"locations"'],
    [[entry], 'RULES-002', 'x.json'],
    [{ locatons: [entry] }, 'RULES-003', 'did you mean "locations"'],
    [JSON.parse('{"__proto__": []}'), 'RULES-003', '__proto__'],
    [{ funds: [entry, { name: 'a' }] }, 'RULES-004', 'Entry 2 of funds in x.json has no id'],
    [{ funds: [{ id: 'a', name: ' ' }] }, 'RULES-004', 'has no name'],
    [{ funds: [null] }, 'RULES-004', 'Entry 1'],
    [{ funds: [entry], totalRecords: 40 }, 'RULES-005', '1 of 40 funds'],
    [{ funds: [entry], totalRecords: '40' }, 'RULES-005', '1 of 40 funds'],
  ])('refuses %j', (json, code, words) => {
    expect(problemFrom(() => readReference(json, 'x.json'))).toMatchObject({
      code,
      message: expect.stringContaining(words),
    });
  });

  sharedTest("reads FOLIO's sample files by their names", () => {
    expect(folioReference().flatMap(Object.keys).sort()).toEqual([
      'identifierTypes',
      'instanceDateTypes',
      'instanceFormats',
      'instanceTypes',
      'subjectSources',
      'subjectTypes',
    ]);
  });
});

describe('Reference', () => {
  const builtIn = new Reference();

  test.each(['id-1', 'ID-1', 'stacks', ' Stacks ', 'st', 'STACKS (ST)'])('finds an entry by "%s"', (text) => {
    expect(new Reference({ locations: [entry] }).idOf('locations', text)).toBe('id-1');
  });

  test.each(['', 'constructor', 'Stack'])('finds nothing by "%s"', (text) => {
    expect(new Reference({ locations: [entry] }).idOf('locations', text)).toBeUndefined();
  });

  test('prefers a name to a code, and a later layer to an earlier one', () => {
    const reference = new Reference(
      { funds: [entry, { id: 'id-2', name: 'st' }] },
      { funds: [{ id: 'id-3', name: 'Stacks' }] },
    );
    expect(['st', 'stacks'].map((text) => reference.idOf('funds', text))).toEqual(['id-2', 'id-3']);
  });

  test("replaces the examples of a local kind with the library's own", () => {
    const reference = new Reference({ locations: [entry] });
    expect(reference.names('locations')).toEqual(['Stacks']);
    expect(reference.idOf('locations', 'Main')).toBeUndefined();
    expect(reference.names('loanTypes')).toContain('Can circulate');
  });

  test('adds to a standard vocabulary, and wins in it by name or by code', () => {
    const reference = new Reference({
      instanceTypes: [
        { id: 'a', name: 'Texte', code: 'txt' },
        { id: 'b', name: 'Sounds' },
      ],
    });
    expect(['text', 'snd'].map((text) => reference.idOf('instanceTypes', text))).toEqual(['a', 'b']);
    expect(reference.nameOf('instanceTypes', 'a')).toBe('Texte');
    expect(reference.names('instanceTypes')).not.toContain('text');
    expect(reference.idOf('instanceTypes', 'sti')).toBe(builtIn.idOf('instanceTypes', 'still image'));
  });

  test('keeps the built-in ids, which stored records hold', () => {
    expect(builtIn.idOf('locations', 'Main')).toBe('b2a038a8-bafd-5a58-8c8d-b4857b05458c');
  });

  test.each([...STANDARD_KINDS, ...LOCAL_KINDS])('has built-in %s, each found by its name and code', (kind) => {
    expect(builtIn.names(kind)).toHaveLength(builtIn.entries(kind).length);
    for (const { id, name, code = name } of builtIn.entries(kind)) {
      expect(id).toMatch(/^[\da-f]{8}-[\da-f]{4}-5[\da-f]{3}-8[\da-f]{3}-[\da-f]{12}$/);
      expect(name).toMatch(/^\S[^\n=·]*$/);
      expect([builtIn.idOf(kind, name), builtIn.idOf(kind, code)]).toEqual([id, id]);
    }
  });
});

test('a name is found whatever spaces are between its words', () => {
  const reference = new Reference({ locations: [{ id: 'one', name: 'Main\u00a0Library' }] });
  expect(['Main Library', 'main  library'].map((name) => reference.idOf('locations', name))).toEqual(['one', 'one']);
});
