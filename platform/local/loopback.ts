import { once } from 'node:events';
import { connect, createServer, type AddressInfo } from 'node:net';

export const LOOPBACK = '127.0.0.1';

export async function isPortFree(port: number): Promise<boolean> {
  try {
    await bindBriefly(port);
  } catch {
    return false;
  }
  // macOS allows a loopback bind beside another program's wildcard listener, whose clients we would then take.
  return process.platform === 'linux' || !(await answers(port));
}

export function anyFreePort(): Promise<number> {
  return bindBriefly(0);
}

async function bindBriefly(port: number): Promise<number> {
  const server = createServer((socket) => socket.destroy()).listen(port, LOOPBACK);
  await once(server, 'listening');
  const bound = (server.address() as AddressInfo).port;
  await once(server.close(), 'close');
  return bound;
}

async function answers(port: number): Promise<boolean> {
  const socket = connect(port, LOOPBACK);
  try {
    await once(socket, 'connect', { signal: AbortSignal.timeout(1000) });
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}
