const { fork } = require('node:child_process');
const { once } = require('node:events');
const { appendFileSync } = require('node:fs');
const { join } = require('node:path');

const HOST = join(__dirname, '..', '..', 'support', 'command-host.js');

/** The real command line, one command at a time in a process that has the SDKs loaded. */
class Terminal {
  constructor(env, log) {
    Object.assign(this, { env, log });
  }

  /** Returns the command's JSON, and rejects if that is an error. */
  async run(...args) {
    this.child ??= fork(HOST, { execArgv: [], stdio: ['ignore', 'ignore', 2, 'ipc'] });
    this.child.send({ args: [...args, '--json'], env: this.env });
    const [{ code, stdout, stderr, reusable }] = await once(this.child, 'message');
    appendFileSync(this.log, `${new Date().toJSON()} ${args.join(' ')}: ${code}\n${code ? stdout + stderr : ''}`);
    // A command that has failed may leave connections behind, which its exit would have ended.
    if (code !== 0 || !reusable) this.close();
    const json = JSON.parse(stdout);
    if (json.error) throw new Error(`tidemark ${args.join(' ')}: ${json.error.message}`);
    return json;
  }

  close() {
    this.child?.kill('SIGKILL');
    this.child = undefined;
  }
}

module.exports = { Terminal };
