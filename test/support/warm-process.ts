import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

/**
 * The process in which a test file's commands run, one at a time. Most of a short command's time goes into loading
 * libraries, which this spares all but the first. A command that must be watched, signalled or killed is spawned instead.
 */
class WarmProcess {
  child;
  isBusy = false;
  hasHosted = false;

  async run(args, env) {
    this.child ??= this.start();
    const { child } = this;
    this.isBusy = true;
    try {
      const answered = once(child, 'message');
      child.send({ args, env });
      const [{ reusable, hasHosted, ...result }] = await Promise.race([answered, child.died]);
      this.hasHosted = hasHosted;
      if (!reusable) await this.end();
      return result;
    } finally {
      this.isBusy = false;
    }
  }

  start() {
    const child = fork(join(__dirname, 'command-host.js'), { execArgv: [], stdio: ['ignore', 'ignore', 2, 'ipc'] });
    child.died = once(child, 'exit').then(([code, signal]) => {
      if (this.child === child) this.child = undefined;
      return [{ code: code ?? signal, stdout: '', stderr: 'The process died.', reusable: true, hasHosted: false }];
    });
    return child;
  }

  async end() {
    const { child } = this;
    [this.child, this.hasHosted] = [undefined, false];
    child?.kill('SIGKILL');
    await child?.died;
  }
}

export const warm = new WarmProcess();
afterAll(() => warm.end());
