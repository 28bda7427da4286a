import { decodeEvent, encodeEvent } from '../../../../domain/import/events/codec';
import { withoutToken } from '../../../../domain/import/journal';
import { problemOf } from '../../../../domain/import/problems';
import { userIdOf } from '../../../../domain/import/user';
import { csvLine } from '../../../../domain/words';
import { marc } from '../../../support/profiles';

const context = {
  jobExecutionId: 'job',
  chunkId: 'chunk',
  recordId: 'record',
  userId: 'user',
  jobProfileSnapshotId: 'profile',
  currentNode: { id: 'node' },
  tenantId: 'diku',
  token: 'secret',
  okapiUrl: 'http://okapi',
  baggage: { 'INVENTORY.ids': ['a'] },
  errors: [],
  eventsChain: ['ONE'],
};
const decode = (text, headers = {}) => decodeEvent({ value: Buffer.from(text), headers, intact: true });
const bib = { recordType: 'MARC_BIBLIOGRAPHIC', marc: marc('001 a', '245 10 $aEmma') };
const invoice = { recordType: 'EDIFACT_INVOICE', edifact: { segments: [{ tag: 'BGM', elements: [['380'], ['17']] }] } };

describe.each(['revised', 'current'])('in the %s flow', (flow) => {
  test.each([
    ['a MARC record', 'PROCESS_RECORD', { position: 'byte 0', record: bib }, []],
    ['an invoice', 'PROCESS_RECORD', { position: 'segment 2', record: invoice }, []],
    [
      'an error',
      'ERROR',
      { outcome: 'errors', steps: [] },
      [{ code: 'INVENTORY-001', message: 'No.', cause: 'MatchingException' }],
    ],
  ])('%s comes back as it was sent', (_, action, payload, errors) => {
    const event = { id: 'event', type: 'INVENTORY', action, payload, context: { ...context, errors } };
    expect(decode(encodeEvent(event, flow)).event).toEqual(event);
  });
});

test('an event of a module in the current flow takes its ids from the headers', () => {
  const eventPayload = JSON.stringify({
    jobExecutionId: 'job',
    tenant: 'diku',
    token: 'secret',
    context: { ERROR: 'Out of memory' },
  });
  const headers = { recordId: 'record', chunkId: 'chunk', userId: 'user', 'x-okapi-request-id': '17/di' };
  const heard = decode(JSON.stringify({ id: 'event', eventType: 'DI_ERROR', eventPayload }), headers);
  expect(heard.event).toMatchObject({ action: 'ERROR', context: { errors: ['Out of memory'] } });
  expect(heard.context).toEqual({
    jobExecutionId: 'job',
    chunkId: 'chunk',
    recordId: 'record',
    userId: 'user',
    tenantId: 'diku',
    okapiHeaders: { 'x-okapi-tenant': 'diku', 'x-okapi-token': 'secret', 'x-okapi-request-id': '17/di' },
  });
});

test.each(['', 'null', '[]', '{"context":{"jobExecutionId":{"$ne":1}}}', '{"eventPayload":"{"}'])(
  '%j is no event',
  (text) => {
    expect(decode(text)).toBeUndefined();
  },
);

test('a token leaves an error’s message, even when the message was cut within it', () => {
  const token = `eyJhbGci.${'0123456789'.repeat(40)}`;
  const said = (text) => withoutToken(problemOf(new Error(text)), token).message;
  expect(said(`401 for ${token}`)).toBe('Internal Server Error: 401 for ……');
  expect(withoutToken({ note: `${token} and ${token}.` }, token)).toEqual({ note: '… and ….' });
});

test('CSV keeps text as text', () => {
  expect(csvLine(['a,"b"\nc', '=1+1', ' @x', '-2', '\tx', -2, null, 'a=b'])).toBe(
    `"a,""b""\nc","'=1+1","' @x","'-2","'\tx",-2,,"a=b"\r\n`,
  );
});

test('a user’s name gives one UUID, and a UUID stays', () => {
  expect(userIdOf('ann')).toMatch(/^[\da-f]{8}-[\da-f]{4}-5[\da-f]{3}-8[\da-f]{3}-[\da-f]{12}$/);
  expect(new Set(['ann', 'ann', 'bob'].map(userIdOf)).size).toBe(2);
  expect(userIdOf(userIdOf('ann').toUpperCase())).toBe(userIdOf('ann'));
});
