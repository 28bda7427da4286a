import { figure } from '../domain/words';
import { printable } from './output';

const BAR_WIDTH = 24;
const PLAIN_INTERVAL_MS = 5000;

/** A progress bar and notes on stderr. Where that is no terminal, the bar becomes an occasional line. */
export class Progress {
  private readonly said = new Set<string>();
  private line = '';
  private written = '';
  private writtenAtMs = 0;

  bar(label: string, done: number, total: number, detail = ''): void {
    const share = total > 0 ? Math.min(1, done / total) : 1;
    const bar = '█'.repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    this.line = printable(`${label} ${bar} ${figure(done)}/${figure(Math.max(done, total))}  ${detail}`.trimEnd());
    if (process.stderr.isTTY || Date.now() - this.writtenAtMs >= PLAIN_INTERVAL_MS) this.draw();
  }

  /** Each note is shown once. */
  note(text: string): void {
    if (this.said.has(text)) return;
    this.said.add(text);
    process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${printable(text)}\n`);
    if (process.stderr.isTTY) this.written = '';
  }

  /** Leaves the bar's last state on screen. */
  end(): void {
    if (this.line === '') return;
    this.draw();
    if (process.stderr.isTTY) process.stderr.write('\n');
    [this.line, this.written, this.writtenAtMs] = ['', '', 0];
  }

  private draw(): void {
    if (this.line === this.written) return;
    const { isTTY, columns } = process.stderr;
    process.stderr.write(isTTY ? `\r${this.line.slice(0, (columns || 80) - 1)}\x1b[K` : `${this.line}\n`);
    [this.written, this.writtenAtMs] = [this.line, Date.now()];
  }
}
