import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const KEY_PASSWORD = 'key-s3cret';

/** Fills a folder with NAME.crt, NAME.key and NAME.pem (both) for `ca`, `server`, `client` and a self-made `stranger`. */
export function makeCertificates(folder) {
  const openssl = (words) => execFileSync('openssl', words.split(' '), { cwd: folder, stdio: 'pipe' });
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  const make = (name, subject, more = '') => {
    const key = `-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${name}.key`;
    openssl(`req -x509 -days 2 ${key} -out ${name}.crt -subj ${subject}${more}`);
    writeFileSync(join(folder, `${name}.pem`), read(`${name}.key`) + read(`${name}.crt`));
  };
  const signed = ' -CA ca.crt -CAkey ca.key -addext basicConstraints=CA:FALSE';
  make('ca', '/CN=ca');
  make('stranger', '/CN=stranger');
  make('server', '/O=servers/CN=server', `${signed} -addext subjectAltName=IP:127.0.0.1`);
  make('client', '/O=clients/CN=client', signed);
  openssl(`pkey -in client.key -aes256 -passout pass:${KEY_PASSWORD} -out encrypted.key`);
}
