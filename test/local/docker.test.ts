import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readLocalEndpoints, startLocalServers, stopLocalServers } from '../../platform/local';
import { composeFilePath } from '../../platform/local/docker';
import { portOf, Sandbox } from '../support/sandbox';

// No engine takes part. A script records what Docker would be asked, so this proves our side of the exchange only.
const RECORDING_DOCKER = `
echo "$* [$TIDEMARK_TEMPORAL_PORT $TIDEMARK_KAFKA_PORT $TIDEMARK_UI_PORT $TIDEMARK_MONGO_PORT]" >> "$NOTES/calls"
case "$*" in
  *' up '*) printf 'kafka\\nmongo\\ntemporal\\n' > "$NOTES/running" ;;
  *' down') : > "$NOTES/running" ;;
  *' ps '*) [ ! -f "$NOTES/running" ] || /bin/cat "$NOTES/running" ;;
esac`;

const sandbox = new Sandbox();
afterAll(() => sandbox.cleanUp());

function machineWith(docker: string) {
  const env = { PATH: sandbox.scripts({ docker }), TIDEMARK_CACHE: sandbox.folder(), NOTES: sandbox.folder() };
  return { home: sandbox.folder(), env };
}

it('turns to Compose when the native servers cannot be had, and keeps ports and volumes', async () => {
  const options = machineWith(RECORDING_DOCKER);
  const calls = () => readFileSync(join(options.env.NOTES, 'calls'), 'utf8');

  const endpoints = await startLocalServers(options);
  const ports = Object.values(endpoints).map(portOf).join(' ');
  expect(calls()).toContain(`--file ${composeFilePath()} up --detach --wait [${ports}]`);

  await sandbox.occupy(portOf(endpoints.mongo));
  expect(await startLocalServers(options)).toEqual(endpoints);
  expect(await readLocalEndpoints(options.home)).toEqual(endpoints);

  expect(await stopLocalServers(options)).toEqual({ stopped: ['temporal', 'kafka', 'mongo'] });
  expect(calls()).toContain(' down [');
  expect(await readLocalEndpoints(options.home)).toBeUndefined();
});

it('tells a stopped engine from a missing Docker', async () => {
  await expect(startLocalServers(machineWith('[ "$1" != info ]'))).rejects.toThrow('Start the Docker engine');
});

it('quotes Compose when it fails', async () => {
  const options = machineWith(`case "$*" in *' up '*) echo 'container is unhealthy' >&2; exit 1 ;; esac`);
  await expect(startLocalServers(options)).rejects.toThrow(/container is unhealthy\nLogs: docker compose/);
  expect(await readLocalEndpoints(options.home)).toBeUndefined();
});
