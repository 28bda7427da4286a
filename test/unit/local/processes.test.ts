import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { birthFromPs, birthOf, isRunning, stopProcess } from '../../../platform/local/processes';

let child: ChildProcess;
let pid: number;

beforeEach(() => {
  child = spawn('sleep', ['60'], { detached: true, stdio: 'ignore' });
  pid = child.pid!;
});
afterEach(() => child.kill());

it('stops a process whose birth matches', async () => {
  const identity = { pid, birth: (await birthOf(pid))! };
  expect(await stopProcess(identity)).toBe(true);
  expect(await isRunning(identity)).toBe(false);
});

it('never signals a process that only shares the pid', async () => {
  expect(await stopProcess({ pid, birth: 'long ago' })).toBe(false);
  expect(await birthOf(pid)).toBeDefined();
});

(existsSync('/bin/ps') ? it : it.skip)('reads a birth from ps, as on macOS', async () => {
  expect(await birthFromPs(pid)).toMatch(/^\w{3} \w{3} \d+ [\d:]{8} \d{4}$/);
  child.kill();
  await once(child, 'exit');
  expect(await birthFromPs(pid)).toBeUndefined();
});
