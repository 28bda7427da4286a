import { spawn } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigResourceTypes } from 'kafkajs';
import { readLocalEndpoints, startLocalServers, stopLocalServers, type LocalEndpoints } from '../../platform/local';
import { birthOf, isRunning } from '../../platform/local/processes';
import { readState, SERVER_NAMES, writeState, type ServerName } from '../../platform/local/state';
import { expectOnlyMarker, kafkaAt, withMongo, writeMarker } from '../support/markers';
import { portOf, Sandbox } from '../support/sandbox';
import { until } from '../support/until';

const FIRST_DOWNLOAD_MS = 15 * 60_000;
const onLinux = process.platform === 'linux' ? it : it.skip;

// Starting costs seconds, so these tests follow two homes through one life, in order.
const sandbox = new Sandbox();
const home = sandbox.home();
const rivalHome = sandbox.home();
let endpoints: LocalEndpoints;
let simultaneous: LocalEndpoints;
let rival: LocalEndpoints;
const firstProgress: string[] = [];

beforeAll(async () => {
  const onProgress = (message: string) => firstProgress.push(message);
  [endpoints, simultaneous, rival] = await Promise.all([
    startLocalServers({ home, onProgress }),
    startLocalServers({ home, onProgress }),
    startLocalServers({ home: rivalHome }),
  ]);
}, FIRST_DOWNLOAD_MS);

afterAll(() => sandbox.cleanUp());

async function processOf(name: ServerName) {
  return (await readState(home)).processes[name]!;
}

async function crash(name: ServerName): Promise<void> {
  const server = await processOf(name);
  process.kill(server.pid, 'SIGKILL');
  await until(async () => !(await isRunning(server)));
}

it('starts each server once when two commands start one home at the same time', async () => {
  expect(simultaneous).toEqual(endpoints);
  expect(firstProgress.filter((message) => message.startsWith('Starting Kafka'))).toHaveLength(1);
  expect(await readLocalEndpoints(home)).toEqual(endpoints);
});

it('gives two homes that race for the usual ports their own servers', async () => {
  expect(new Set([...Object.values(endpoints), ...Object.values(rival)].map(portOf)).size).toBe(8);
  await Promise.all([writeMarker(endpoints, 'ours'), writeMarker(rival, 'theirs')]);
  await expectOnlyMarker(rival, 'theirs');
  await stopLocalServers({ home: rivalHome });
  await expectOnlyMarker(endpoints, 'ours');
});

it('serves the UI, caps the cache of MongoDB and never expires messages', async () => {
  expect(await (await fetch(endpoints.ui)).text()).toMatch(/<html/i);
  const status = await withMongo(endpoints, (client) => client.db('admin').command({ serverStatus: 1 }));
  expect(status.wiredTiger.cache['maximum bytes configured']).toBe(2 * 1024 ** 3);

  const admin = kafkaAt(endpoints).admin();
  await admin.connect();
  const resources = [{ type: ConfigResourceTypes.TOPIC, name: 'markers', configNames: ['retention.ms'] }];
  const answer = await admin.describeConfigs({ resources, includeSynonyms: false }).finally(() => admin.disconnect());
  expect(answer.resources[0].configEntries[0].configValue).toBe('-1');
});

onLinux.each(SERVER_NAMES)('keeps every port of %s on loopback', async (name) => {
  const descriptors = `/proc/${(await processOf(name)).pid}/fd`;
  const open = readdirSync(descriptors).flatMap((fd) => {
    try {
      return [readlinkSync(join(descriptors, fd))];
    } catch {
      return []; // Closed since the listing.
    }
  });
  const listening = ['/proc/net/tcp', '/proc/net/tcp6']
    .filter((table) => existsSync(table))
    .flatMap((table) => readFileSync(table, 'utf8').split('\n'))
    .map((row) => row.trim().split(/\s+/))
    .filter((row) => row[3] === '0A' && open.includes(`socket:[${row[9]}]`));
  expect(listening).not.toHaveLength(0);
  for (const [, address] of listening) expect(address).toMatch(/0100007F:/);
});

it('leaves running servers alone, without needing any prerequisite', async () => {
  const before = await readState(home);
  const onProgress = jest.fn();
  expect(await startLocalServers({ home, onProgress, env: { PATH: '' } })).toEqual(endpoints);
  expect(onProgress).not.toHaveBeenCalled();
  expect(await readState(home)).toEqual(before);
});

it('restarts only the server that died, and spares the process that has its pid now', async () => {
  await crash('mongo');
  const bystander = spawn('sleep', ['120'], { detached: true, stdio: 'ignore' });
  try {
    const before = await readState(home);
    before.processes.mongo!.pid = bystander.pid!;
    writeState(home, before);

    endpoints = await startLocalServers({ home });
    const { processes } = await readState(home);
    expect(processes).toMatchObject({ temporal: before.processes.temporal, kafka: before.processes.kafka });
    expect(processes.mongo!.pid).not.toBe(bystander.pid);
    expect(await birthOf(bystander.pid!)).toBeDefined();
  } finally {
    bystander.kill();
  }
});

it('replaces a server that an interrupted start left behind', async () => {
  const state = await readState(home);
  state.processes.temporal!.ready = false;
  writeState(home, state);
  endpoints = await startLocalServers({ home });
  expect(await isRunning(state.processes.temporal)).toBe(false);
  expect(await isRunning(await processOf('temporal'))).toBe(true);
});

it('withholds the endpoints once something else listens on the port of a dead server', async () => {
  await crash('kafka');
  await sandbox.occupy(portOf(endpoints.kafka));
  expect(await readLocalEndpoints(home)).toBeUndefined();
});

it('stops what runs, without a wait for clients, and can be repeated', async () => {
  const { processes } = await readState(home);
  const asked = { getParameter: 1, shutdownTimeoutMillisForSignaledShutdown: 1 };
  const parameters = await withMongo(endpoints, (client) => client.db('admin').command(asked));
  expect(parameters.shutdownTimeoutMillisForSignaledShutdown).toBe(0);
  expect(await stopLocalServers({ home })).toEqual({ stopped: ['temporal', 'mongo'] });
  for (const name of SERVER_NAMES) expect(await isRunning(processes[name])).toBe(false);
  expect(await readLocalEndpoints(home)).toBeUndefined();
  expect(await stopLocalServers({ home })).toEqual({ stopped: [] });
});

it('keeps the data when the recorded ports are taken, and the next choices too just before the bind', async () => {
  const { ports } = await readState(home);
  await Promise.all(Object.values(ports).map((port) => sandbox.occupy(port)));
  const snatched = new Map<string, number>();
  const onProgress = (message: string) => {
    const server = /^Starting (\w+)/.exec(message)?.[1];
    if (!server || snatched.has(server)) return;
    snatched.set(server, portOf(message));
    void sandbox.occupy(portOf(message));
  };

  endpoints = await startLocalServers({ home, onProgress });
  expect(snatched.size).toBe(3);
  const taken = [...Object.values(ports), ...snatched.values()];
  for (const endpoint of Object.values(endpoints)) expect(taken).not.toContain(portOf(endpoint));
  await expectOnlyMarker(endpoints, 'ours');
});

it('shows the cause and the log of a server that dies while starting, and stops those started with it', async () => {
  await Promise.all([crash('temporal'), crash('mongo')]);
  writeFileSync(join(home, 'temporal', 'temporal.db'), 'Not what SQLite wrote. '.repeat(500));

  const error = await startLocalServers({ home }).catch((reason) => reason);
  expect(error.code).toBe('SERVER_UNAVAILABLE');
  expect(error.message).toMatch(/^Temporal exited with code \d+ while starting:\n.*not a database/s);
  expect(error.message).toContain(join(home, 'logs', 'temporal.log'));
  expect(await stopLocalServers({ home })).toEqual({ stopped: ['kafka'] });
});
