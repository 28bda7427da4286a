import { TidemarkError } from '../../domain/errors';
import { closest } from '../../domain/spelling';
import { checkTlsFiles, readNamedFile, type TlsFiles, tlsRemedy } from '../tls';

const MECHANISMS = ['plain', 'scram-sha-256', 'scram-sha-512'] as const;

export interface KafkaSecurity {
  tls?: TlsFiles;
  sasl?: { mechanism: (typeof MECHANISMS)[number]; username: string; password: string };
}

const TLS = 'TIDEMARK_KAFKA_TLS';
const FILES = {
  ca: `${TLS}_CA_FILE`,
  cert: `${TLS}_CERT_FILE`,
  key: `${TLS}_KEY_FILE`,
  passphrase: `${TLS}_KEY_PASSWORD`,
};
const SASL = {
  mechanism: 'TIDEMARK_KAFKA_SASL_MECHANISM',
  username: 'TIDEMARK_KAFKA_SASL_USERNAME',
  password: 'TIDEMARK_KAFKA_SASL_PASSWORD',
  passwordFile: 'TIDEMARK_KAFKA_SASL_PASSWORD_FILE',
};
const VARIABLES = [TLS, ...Object.values(FILES), ...Object.values(SASL)];

/** Kubernetes sets variables with PORT or SERVICE in them for a Service of such a name. */
const MEANT_FOR_US = /^TIDEMARK_KAFKA_(TLS|SSL|SASL|USER|PASS|CA_)(?!.*(PORT|SERVICE))/;

type Env = Record<string, string | undefined>;

const badConfig = (message: string): TidemarkError => new TidemarkError('BAD_CONFIG', message);

/** Any of the variables turns TLS on, so that a password travels in the clear only by an explicit choice. */
export async function kafkaSecurity(env: Env): Promise<KafkaSecurity> {
  const unknown = Object.keys(env).find((name) => MEANT_FOR_US.test(name) && !VARIABLES.includes(name));
  if (unknown) throw badConfig(`${unknown} is not a known variable. Did you mean ${closest(unknown, VARIABLES)}?`);
  const sasl = await saslOf(env);
  const file = Object.values(FILES).find((name) => env[name]);
  const chosen = env[TLS]?.trim().toLowerCase() || String(Boolean(sasl ?? file));
  if (chosen === 'true' || chosen === '1') return { tls: await tlsOf(env), sasl };
  if (chosen !== 'false' && chosen !== '0') throw badConfig(`${TLS} must be true or false.`);
  if (file) throw badConfig(`${file} is set, but ${TLS} is false. Unset one of them.`);
  return { sasl };
}

async function tlsOf(env: Env): Promise<TlsFiles> {
  const [ca, cert, key] = [await fileOf(env, FILES.ca), await fileOf(env, FILES.cert), await fileOf(env, FILES.key)];
  const files = { ca, cert, key, passphrase: env[FILES.passphrase] || undefined };
  checkTlsFiles(files, FILES);
  return files;
}

async function saslOf(env: Env): Promise<KafkaSecurity['sasl']> {
  if (!Object.values(SASL).some((name) => env[name])) return undefined;
  const mechanism = MECHANISMS.find((known) => known === env[SASL.mechanism]?.trim().toLowerCase());
  if (!mechanism) throw badConfig(`${SASL.mechanism} must be one of ${MECHANISMS.join(', ')}.`);
  if (env[SASL.password] && env[SASL.passwordFile]) {
    throw badConfig(`Both ${SASL.password} and ${SASL.passwordFile} are set. Unset one of them.`);
  }
  const username = env[SASL.username]?.trim();
  const password = env[SASL.password] || (await passwordInFile(env));
  if (username && password) return { mechanism, username, password };
  throw badConfig(`SASL needs ${SASL.username}, and a password in ${SASL.password} or ${SASL.passwordFile}.`);
}

async function passwordInFile(env: Env): Promise<string | undefined> {
  try {
    return (await fileOf(env, SASL.passwordFile))?.replace(/\n\s*$/, '');
  } catch {
    // The error quotes the path, which may be the password put into the wrong variable.
    throw badConfig(
      `${SASL.passwordFile} names a file that cannot be read as text. Check its path, owner, mode and encoding.`,
    );
  }
}

async function fileOf(env: Env, variable: string): Promise<string | undefined> {
  const path = env[variable]?.trim();
  return path ? readNamedFile(variable, path) : undefined;
}

/** A broker that expects another protocol only hangs up, so then the remedy is a guess from what is not set. */
export function kafkaRemedy(why: string, { tls, sasl }: KafkaSecurity): string | undefined {
  if (/SASL.*authentication failed/i.test(why)) return `Check ${SASL.username}, its password and ${SASL.mechanism}.`;
  if (/not support.*mechanism|mechanism is not supported/i.test(why)) return `Check ${SASL.mechanism}.`;
  if (/current SASL state/i.test(why)) return 'This port takes no SASL. Check it, or unset the SASL variables.';
  if (!/closed|disconnected|ECONNRESET|EPIPE|wrong version/i.test(why)) return tlsRemedy(why, FILES);
  if (!tls) return `If the broker expects TLS or SASL, set ${TLS}=true or ${SASL.mechanism}.`;
  if (/before secure TLS|wrong version/i.test(why)) return `If this port has no TLS, set ${TLS}=false.`;
  return `The broker may expect ${sasl ? '' : `SASL (${SASL.mechanism}) or `}a client certificate (${FILES.cert}).`;
}

/** For people, and without the secrets. Empty for a plain connection. */
export function describeKafkaSecurity({ tls, sasl }: KafkaSecurity): string {
  const over = tls ? ` over TLS${tls.cert ? ' with a client certificate' : ''}` : sasl ? ' without TLS' : '';
  return sasl ? `${over}, as ${sasl.username} by ${sasl.mechanism}` : over;
}
