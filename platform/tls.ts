import { createPrivateKey, X509Certificate } from 'node:crypto';
import { codeOf, messageOf, TidemarkError } from '../domain/errors';
import { readTextFile } from './text-file';

/** The variables or options with which a user gives one server's TLS files. */
export interface TlsNames {
  ca: string;
  cert: string;
  key: string;
  passphrase?: string;
}

/** PEM texts. */
export type TlsFiles = Partial<Record<keyof TlsNames, string>>;

const MAX_FILE_BYTES = 2 ** 20;

const badConfig = (message: string): TidemarkError => new TidemarkError('BAD_CONFIG', message);

/** Reads a certificate, key or password from the file that `variable` names. */
export async function readNamedFile(variable: string, path: string): Promise<string> {
  // The error would quote the path, which here is the key itself.
  if (/-----BEGIN|\n/.test(path) || path.length > 255) {
    throw badConfig(`${variable} takes the path of a file, not its content.`);
  }
  try {
    return await readTextFile(path, { maxBytes: MAX_FILE_BYTES });
  } catch (error) {
    throw badConfig(`${variable} names ${messageOf(error)}`);
  }
}

/** Libraries pass over a file that they cannot use, and the handshake then fails without saying why. */
export function checkTlsFiles({ ca, cert, key, passphrase }: TlsFiles, names: TlsNames): void {
  if (ca !== undefined) certificateIn(ca, names.ca);
  if (cert === undefined && key === undefined) return;
  if (cert === undefined || key === undefined) {
    throw badConfig(`A client certificate needs both ${names.cert} and ${names.key}. Set the other too.`);
  }
  const certificate = certificateIn(cert, names.cert);
  let matches: boolean;
  try {
    matches = certificate.checkPrivateKey(createPrivateKey({ key, passphrase: passphrase ?? '' }));
  } catch {
    if (!key.includes('ENCRYPTED')) throw badConfig(`${names.key} holds no private key. Give one in PEM format.`);
    const remedy = names.passphrase ? `Give its password in ${names.passphrase}` : 'Decrypt it with `openssl pkey`';
    throw badConfig(`The key in ${names.key} is encrypted, and cannot be opened. ${remedy}.`);
  }
  if (!matches) throw badConfig(`${names.key} is not the key of the certificate in ${names.cert}. Give a pair.`);
}

function certificateIn(pem: string, variable: string): X509Certificate {
  try {
    return new X509Certificate(pem);
  } catch (error) {
    throw badConfig(`${variable} holds no certificate (${String(codeOf(error))}). Give one in PEM format.`);
  }
}

/** What to do about a failed handshake. Most libraries keep only OpenSSL's message, so this goes by that. */
export function tlsRemedy(why: string, names: Pick<TlsNames, 'ca' | 'cert'>): string | undefined {
  if (/alert (certificate|bad certificate|unknown ca|handshake failure)|CertificateRequired/i.test(why)) {
    return `The server wants a client certificate that it trusts. Check ${names.cert}.`;
  }
  if (/self.signed certificate|unable to (verify|get)|certificate signature|UnknownIssuer/i.test(why)) {
    return `Its certificate is not trusted. Set ${names.ca} to the certificate of the authority that signed it.`;
  }
  if (/does not match certificate|not valid for name|NotValidForName/i.test(why)) {
    return 'Its certificate is for another name. Connect by a name that the certificate lists.';
  }
  if (/certificate (has expired|is not yet valid)/i.test(why)) {
    return "Its certificate is out of date. Renew it, or check this machine's clock.";
  }
  return undefined;
}

/** OpenSSL wraps its reason in addresses and the names of its source files. */
export function plainReason(error: unknown): string {
  return messageOf(error)
    .replace(/(?:\w+:)?error:\w{8}:[^:]*:[^:]*:([^:]*)[^]*/, '$1')
    .trim();
}
