import { isIP } from 'node:net';
import { checkServerIdentity, connect } from 'node:tls';
import type { ConnectionOptions } from '@temporalio/client';
import { type ClientConfigProfile, loadClientConfigProfile, toClientOptions } from '@temporalio/envconfig';
import { messageOf, TidemarkError } from '../../domain/errors';
import { SECOND_MS } from '../../domain/time';
import { checkTlsFiles, plainReason, readNamedFile, tlsRemedy } from '../tls';

type Named = ReturnType<typeof toClientOptions>;
export type TemporalOptions = Named['connectionOptions'] & { address: string };

const FILES = {
  ca: 'TEMPORAL_TLS_SERVER_CA_CERT_PATH',
  cert: 'TEMPORAL_TLS_CLIENT_CERT_PATH',
  key: 'TEMPORAL_TLS_CLIENT_KEY_PATH',
};
const PROBE_MS = 5 * SECOND_MS;

/** What Temporal's own variables and its temporal.toml say, with the files that they name read and checked. */
export async function namedTemporal(): Promise<Named> {
  const profile = loadProfile();
  const { tls } = profile;
  if (!profile.address || !tls || tls.disabled) return toClientOptions({ ...profile, tls: tls && { disabled: true } });
  const read = async (source: typeof tls.clientKey, variable: string): Promise<string | undefined> =>
    source && ('path' in source ? readNamedFile(variable, source.path) : Buffer.from(source.data).toString());
  const ca = await read(tls.serverCACert, FILES.ca);
  const [cert, key] = [await read(tls.clientCert, FILES.cert), await read(tls.clientKey, FILES.key)];
  checkTlsFiles({ ca, cert, key }, FILES);
  const [serverCACert, clientCert, clientKey] = [ca, cert, key].map((data) => (data ? { data } : undefined));
  return toClientOptions({ ...profile, tls: { ...tls, serverCACert, clientCert, clientKey } });
}

function loadProfile(): ClientConfigProfile {
  try {
    return loadClientConfigProfile();
  } catch (error) {
    // The TOML parser goes on to quote the lines around the fault, which may hold the API key.
    const why = messageOf(error).split('\n')[0];
    const remedy = 'Check the TEMPORAL_ variables and temporal.toml';
    throw new TidemarkError('BAD_CONFIG', `Temporal's connection settings cannot be read (${why}). ${remedy}.`);
  }
}

/**
 * gRPC sends an IP address as the server's name, which TLS forbids and Node.js warns of. This sends a name that no
 * server has, and still checks the certificate against the address. The SDK allows that only with a given authority.
 */
export function withLawfulServerName(options: TemporalOptions): ConnectionOptions {
  const { tls, address } = options;
  if (!tls || tls === true || !tls.serverRootCACertificate) return options;
  const name = tls.serverNameOverride ?? hostAndPort(address).host;
  if (!isIP(name)) return options;
  return {
    ...options,
    tls: { ...tls, serverNameOverride: undefined, verificationServerNames: [name] },
    channelArgs: { 'grpc.ssl_target_name_override': 'ip-address.invalid' },
  };
}

function hostAndPort(address: string): { host: string; port: number } {
  const [, host = '', port = '7233'] = /^\[?(.*?)\]?(?::(\d{1,5}))?$/.exec(address) ?? [];
  return { host, port: Number(port) };
}

/** The SDK says only that a deadline has passed, so this shakes hands with the same server to learn why. */
export async function handshakeFault(options: TemporalOptions): Promise<{ why: string; remedy: string } | undefined> {
  const why = options.tls ? await shakeHands(options) : undefined;
  if (why === undefined) return undefined;
  const plain = /wrong version|packet length|before secure TLS/.test(why);
  const remedy = plain ? 'If this port has no TLS, set TEMPORAL_TLS=false.' : tlsRemedy(why, FILES);
  return remedy === undefined ? undefined : { why, remedy };
}

/** For people, and without the secrets. Empty for a plain connection. */
export function describeTemporalSecurity({ tls, apiKey }: TemporalOptions): string {
  const certified = typeof tls === 'object' && tls?.clientCertPair ? ' with a client certificate' : '';
  const over = tls ? ` over TLS${certified}` : apiKey ? ' without TLS' : '';
  return apiKey ? `${over}, by an API key` : over;
}

function shakeHands({ address, tls }: TemporalOptions): Promise<string | undefined> {
  const { host, port } = hostAndPort(address);
  const { serverRootCACertificate: ca, clientCertPair: pair, serverNameOverride } = (tls !== true && tls) || {};
  const name = serverNameOverride ?? host;
  return new Promise<string | undefined>((resolve) => {
    const socket = connect({
      host,
      port,
      servername: isIP(name) ? undefined : name,
      checkServerIdentity: (_, certificate) => checkServerIdentity(name, certificate),
      ALPNProtocols: ['h2'],
      ca: ca && Buffer.from(ca),
      cert: pair && Buffer.from(pair.crt),
      key: pair && Buffer.from(pair.key),
    });
    // In TLS 1.3 a client certificate is refused after the handshake, so only the server's first bytes show success.
    const timer = setTimeout(() => socket.destroy(), PROBE_MS);
    socket.on('data', () => socket.destroy());
    socket.on('error', (error) => resolve(plainReason(error)));
    socket.on('close', () => {
      clearTimeout(timer);
      resolve(undefined);
    });
  }).catch(() => undefined);
}
