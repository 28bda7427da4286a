import { withLawfulServerName } from '../../../platform/temporal/security';

const serverRootCACertificate = Buffer.from('authority');

test.each([
  ['10.0.0.1:7233', undefined, '10.0.0.1'],
  ['[::1]:7233', undefined, '::1'],
  ['temporal.test:7233', '10.0.0.2', '10.0.0.2'],
])('for %s and the name %s, no address is sent as a name, and the certificate must list %s', (address, name, ip) => {
  const { tls, channelArgs } = withLawfulServerName({
    address,
    tls: { serverRootCACertificate, serverNameOverride: name },
  });
  expect(tls).toEqual({ serverRootCACertificate, verificationServerNames: [ip] });
  expect(channelArgs['grpc.ssl_target_name_override']).toMatch(/\.invalid$/);
});

test.each([
  { address: 'temporal.test:7233', tls: { serverRootCACertificate } },
  { address: '10.0.0.1:7233', tls: { serverRootCACertificate, serverNameOverride: 'temporal.test' } },
  { address: '10.0.0.1:7233', tls: true },
])('other connections stay as they are: %#', (options) => expect(withLawfulServerName(options)).toBe(options));
