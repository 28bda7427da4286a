const LINE_BREAK = /\r\n?|\n/g;

/** Follows the reading of a file, to say where each record starts. */
export class Positions {
  private offset = 0;
  private line = 1;
  private lineStart = 0;
  private afterReturn = false;
  private lastLineGiven = 0;

  constructor(private readonly unit: 'byte' | 'line') {}

  pass(text: string, start: number, end: number): void {
    if (this.unit === 'line' && end > start) this.countLines(text.slice(start, end));
    this.offset += end - start;
  }

  /** A column is given only where a line has several records. */
  here(): string {
    if (this.unit === 'byte') return `byte ${this.offset}`;
    const column = this.line === this.lastLineGiven ? `, column ${this.offset - this.lineStart + 1}` : '';
    this.lastLineGiven = this.line;
    return `line ${this.line}${column}`;
  }

  private countLines(text: string): void {
    if (this.afterReturn && text.startsWith('\n')) this.line--;
    while (LINE_BREAK.test(text)) {
      this.line++;
      this.lineStart = this.offset + LINE_BREAK.lastIndex;
    }
    this.afterReturn = text.endsWith('\r');
  }
}
