interface Slot<Mark> {
  mark: Mark | undefined;
  state: 'working' | 'finished' | 'idle';
}

/** Changes finish in any order. This gives out their marks in order, and none from behind an unfinished one. */
export class Offsets<Mark> {
  private readonly slots: Array<Slot<Mark>> = [];
  private passed = 0;

  /** How many marks `take` would cover. */
  get committable(): number {
    return this.passed;
  }

  /** How many are at or behind the first unfinished change. */
  get blocked(): number {
    return this.slots.length - this.passed;
  }

  /** Returns the function that finishes the change. */
  begin(mark: Mark | undefined): () => void {
    const slot: Slot<Mark> = { mark, state: 'working' };
    this.slots.push(slot);
    return () => {
      slot.state = 'finished';
      this.advance();
    };
  }

  /** A position that was reached without a change. It stands in for the one just before it. */
  idle(mark: Mark): void {
    const last = this.slots.at(-1);
    if (last?.state === 'idle') last.mark = mark;
    else this.slots.push({ mark, state: 'idle' });
    this.advance();
  }

  take(): Mark[] {
    const taken = this.slots.splice(0, this.passed);
    this.passed = 0;
    return taken.flatMap(({ mark }) => (mark === undefined ? [] : [mark]));
  }

  private advance(): void {
    while ((this.slots[this.passed]?.state ?? 'working') !== 'working') this.passed++;
  }
}
