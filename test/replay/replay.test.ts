import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { DefaultLogger, Runtime, Worker } from '@temporalio/worker';
import * as workflows from '../../workflows';

// A workflow that was running under one release is replayed by the next. These histories came from real runs: see record.js.
const FOLDER = join(__dirname, 'histories');
const files = readdirSync(FOLDER, { recursive: true }).filter((name) => name.endsWith('.json.gz'));

const read = (file) => JSON.parse(gunzipSync(readFileSync(join(FOLDER, file))));
const replay = ({ workflowId, events }) =>
  Worker.runReplayHistory(
    { workflowBundle: { codePath: join(__dirname, '../../dist/workflow-bundle.js') } },
    { events },
    workflowId,
  );

beforeAll(() =>
  Runtime.install({
    logger: new DefaultLogger('ERROR', () => undefined),
    telemetryOptions: { logging: { filter: 'off' } },
  }),
);

test('every workflow has a recorded history', () => {
  const recorded = files.map((file) => read(file).events[0].workflowExecutionStartedEventAttributes.workflowType.name);
  expect([...new Set(recorded)].sort()).toEqual(Object.keys(workflows).sort());
});

test.each(files)('%s replays', async (file) => {
  await expect(replay(read(file))).resolves.toBeUndefined();
});

test('a history that the code would not have made is refused', async () => {
  const recorded = JSON.stringify(read(files.find((file) => file.includes('purgeDay'))));
  await expect(replay(JSON.parse(recorded.replaceAll('"openPurge"', '"other"')))).rejects.toThrow(/nondetermin/i);
});
