const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { appendFileSync, mkdirSync } = require('node:fs');
const { join } = require('node:path');
const { isPortFree } = require('../../../dist/platform/local/loopback');
const { until } = require('./patience');

const RESTART_MS = 1000;
const [children, ports] = [new Set(), new Set()];
process.on('exit', () => children.forEach((child) => child.kill('SIGKILL')));

/** Below the range of outgoing connections, one of which could take the port while its server is down. */
async function sparePort() {
  for (;;) {
    const port = 20_000 + Math.floor(Math.random() * 10_000);
    if (!ports.has(port) && ports.add(port) && (await isPortFree(port))) return port;
  }
}

/** A server or a worker under a supervisor, which starts it again if it ends by itself. */
class Service {
  isUp = false;
  /** The ends that nobody asked for, after it had been ready. */
  crashes = [];

  constructor(home, name, { program, args, env, ready }) {
    Object.assign(this, { name, program, args, env, ready, folder: join(home, name), log: join(home, `${name}.log`) });
    mkdirSync(this.folder, { recursive: true });
  }

  async start() {
    this.isWanted = true;
    this.spawn();
    await until(`${this.name} to start`, () => this.isUp, 50);
  }

  async stop(signal = 'SIGKILL') {
    [this.isWanted, this.isUp] = [false, false];
    clearTimeout(this.restart);
    this.child?.kill(signal);
    await this.ended;
  }

  freeze() {
    this.isUp = false;
    this.child.kill('SIGSTOP');
  }

  thaw() {
    this.isUp = this.child.kill('SIGCONT');
  }

  spawn() {
    // Detached, as `tidemark up` starts its servers, so that Ctrl-C reaches only the campaign, which then ends them.
    const child = spawn(this.program, this.args, { cwd: this.folder, env: this.env, detached: true });
    children.add((this.child = child));
    let [opening, wasReady] = ['', false];
    const hear = (text) => {
      appendFileSync(this.log, text);
      if (!wasReady && this.ready.test((opening += text))) this.isUp = wasReady = true;
    };
    for (const stream of [child.stdout, child.stderr]) stream.on('data', hear);
    this.ended = once(child, 'close').then(([code, signal]) => {
      children.delete(child);
      this.isUp = false;
      if (!this.isWanted) return;
      if (wasReady) this.crashes.push(`${this.name} ended by itself with ${code ?? signal} at ${new Date().toJSON()}`);
      this.restart = setTimeout(() => this.spawn(), RESTART_MS);
    });
  }
}

module.exports = { Service, sparePort };
