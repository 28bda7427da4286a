import { execFile } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';

const RUN = join(__dirname, 'run.js');
const TIMEOUT_MS = 900_000;

function campaign(flags) {
  return new Promise((resolve) =>
    execFile(process.execPath, [RUN, ...flags.split(' ')], { timeout: TIMEOUT_MS - 10_000 }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, output: stdout + stderr }),
    ),
  );
}

test(
  'after one fault of every kind, the outcome of all five systems matches their input',
  async () => {
    const { code, output } = await campaign('--faults 6 --seed 1');
    expect(output).toContain('6 faults: kill 1, freeze 1, kafka 1, temporal 1, mongo 1, step-down 1');
    expect(output).toContain('Problems: 0');
    expect(code).toBe(0);
  },
  TIMEOUT_MS,
);

test(
  'the checker names each promise that a product without its safeguards breaks',
  async () => {
    const without = 'holds,vault-comparison,approval-revision,byte-comparison,record-order';
    const { code, output } = await campaign(`--faults 0 --seed 1 --without ${without}`);
    for (const rule of [
      'purge: held units are kept',
      'purge: nothing deleted without its archive',
      'purge: exact counts',
      'settings: each change is in history once',
      'replica: the copy matches',
      'import: no doubled effect',
    ]) {
      expect(output).toContain(`BROKEN ${rule}`);
    }
    expect(code).toBe(1);
    rmSync(/are in (.+?), /.exec(output)[1], { recursive: true });
  },
  TIMEOUT_MS,
);
