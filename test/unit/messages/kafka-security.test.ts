import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { kafkaSecurity } from '../../../platform/kafka/security';

const folder = mkdtempSync(join(tmpdir(), 'tidemark-security-'));
afterAll(() => rmSync(folder, { recursive: true }));

const SASL = { SASL_MECHANISM: 'plain', SASL_USERNAME: 'ann', SASL_PASSWORD: ' s3cret ' };
const read = (variables) =>
  kafkaSecurity(
    Object.fromEntries(Object.entries(variables).map(([name, value]) => [`TIDEMARK_KAFKA_${name}`, value])),
  );

function saved(name, text, encoding = 'utf8') {
  writeFileSync(join(folder, name), text, encoding);
  return join(folder, name);
}

test('empty variables, and those of Kubernetes, ask for nothing', async () => {
  expect(await read({ TLS: '', SASL_PASSWORD: '', PORT: '9092', TLS_SERVICE_HOST: 'x' })).toEqual({});
});

test('a password goes over TLS unless that is turned off, and keeps its spaces', async () => {
  const sasl = { mechanism: 'plain', username: 'ann', password: ' s3cret ' };
  expect(await read(SASL)).toEqual({ tls: {}, sasl });
  expect(await read({ ...SASL, TLS: 'False' })).toEqual({ sasl });
});

test.each(['utf8', 'utf16le'])(
  'files in %s with a byte-order mark and CRLF are read like clean ones',
  async (encoding) => {
    const windows = (name, text) => saved(name, `\uFEFF${text}\n`.replaceAll('\n', '\r\n'), encoding);
    const files = { SASL_PASSWORD_FILE: windows('password', 'pä ss'), TLS_CA_FILE: windows('ca', rootCertificates[0]) };
    const { tls, sasl } = await read({ ...SASL, SASL_PASSWORD: '', ...files });
    expect([tls.ca, sasl.password]).toEqual([`${rootCertificates[0]}\n`, 'pä ss']);
  },
);

test('blank lines after a password in a file are dropped, and its own spaces are not', async () => {
  const { sasl } = await read({ ...SASL, SASL_PASSWORD: '', SASL_PASSWORD_FILE: saved('spaced', ' pä ss \n  \n\n') });
  expect(sasl.password).toBe(' pä ss ');
});

test.each([
  [{ TLS: 'maybe' }, /TLS must be true or false/],
  [{ SSL: 'true' }, /SSL is not a known variable. Did you mean TIDEMARK_KAFKA_TLS\?/],
  [{ SASL_USER: 'ann' }, /Did you mean TIDEMARK_KAFKA_SASL_USERNAME/],
  [{ ...SASL, SASL_MECHANISM: 'gssapi' }, /one of plain, scram-sha-256, scram-sha-512/],
  [{ ...SASL, SASL_USERNAME: '' }, /SASL needs TIDEMARK_KAFKA_SASL_USERNAME/],
  [{ ...SASL, SASL_PASSWORD_FILE: 'x' }, /Both .* are set/],
  [{ TLS: 'false', TLS_CA_FILE: 'x' }, /TLS_CA_FILE is set, but/],
  [{ TLS_CA_FILE: join(folder, 'absent') }, /TLS_CA_FILE names .*absent: there is no such file/],
  [{ TLS_CA_FILE: saved('text', 's3cret') }, /TLS_CA_FILE holds no certificate/],
  [{ TLS_CERT_FILE: saved('lone', rootCertificates[0]) }, /needs both/],
  [{ TLS_KEY_FILE: '-----BEGIN PRIVATE KEY----- s3cret' }, /the path of a file, not its content/],
  [{ ...SASL, SASL_PASSWORD: '', SASL_PASSWORD_FILE: 's3cret' }, /SASL_PASSWORD_FILE names a file that cannot be read/],
])('wrong variables are refused without their secret: %#', async (variables, pattern) => {
  const { code, message } = await read(variables).catch((error) => error);
  expect([code, message]).toEqual(['BAD_CONFIG', expect.stringMatching(pattern)]);
  expect(message).not.toContain('s3cret');
});
