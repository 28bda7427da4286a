import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { anyFreePort } from '../../platform/local/loopback';
import { cachedFolder } from '../../platform/local/obtain/cache';
import { mongoSources } from '../../platform/local/obtain/pins';
import { obtainProgram } from '../../platform/local/obtain/programs';
import { until } from './until';

const MOTO_VERSION = '5.2.5';
const context = { env: process.env, report: () => undefined };

const stops = [];
const stopAll = (list) => Promise.all(list.splice(0).map((stop) => stop()));
afterEach(() => stopAll(stops));

/** Keeps what `begin` starts for all tests of a file. It may return a function to call before they are stopped. */
export function useServers(begin) {
  let own, end;
  beforeAll(async () => {
    end = await begin();
    own = stops.splice(0);
  });
  afterAll(async () => {
    await end?.();
    await stopAll(own ?? stops);
  });
}

/** A standalone mongod for all tests of a file. Returns a function that gives its host and port. */
export function useStandalone() {
  let host;
  useServers(async () => void (host = await startMongod()));
  return () => host;
}

export async function start(program, args, ready, env = {}) {
  const [cwd, port] = [mkdtempSync(join(tmpdir(), 'tidemark-extra-')), await anyFreePort()];
  const child = spawn(program, args(String(port)), { cwd, env: { ...process.env, ...env } });
  const exited = once(child, 'exit');
  stops.push(async () => {
    child.kill('SIGKILL');
    await exited;
    rmSync(cwd, { recursive: true });
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  await until(() => output.includes(ready) || child.exitCode !== null);
  if (child.exitCode !== null) throw new Error(`${program} ended: ${output}`);
  return `127.0.0.1:${port}`;
}

/** A mongod for one test. Returns its host and port. */
export async function startMongod(...more) {
  const mongod = await obtainProgram(context, mongoSources());
  const args = (port) => [
    '--dbpath=.',
    '--bind_ip=127.0.0.1',
    `--port=${port}`,
    '--nounixsocket',
    '--networkMessageCompressors=disabled',
    ...more,
  ];
  return start(mongod, args, 'Waiting for connections');
}

/** An S3 server for one test. Returns the variables that point the AWS SDK at it, and nowhere else. */
export async function startS3() {
  const python = (
    await promisify(execFile)('python3', ['-c', 'import sys; print(sys.implementation.cache_tag)'])
  ).stdout.trim();
  const PYTHONPATH = await cachedFolder(context, `moto-${MOTO_VERSION}-${python}`, async ({ content }) => {
    await promisify(execFile)('python3', [
      '-m',
      'pip',
      'install',
      '-q',
      '--no-compile',
      '--target',
      content,
      `moto[s3,server]==${MOTO_VERSION}`,
    ]);
  });
  const host = await start('python3', (port) => ['-m', 'moto.server', '-H', '127.0.0.1', '-p', port], 'Running on', {
    PYTHONPATH,
  });
  return {
    AWS_ENDPOINT_URL: `http://${host}`,
    AWS_ACCESS_KEY_ID: 'test',
    AWS_SECRET_ACCESS_KEY: 'test',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
}
