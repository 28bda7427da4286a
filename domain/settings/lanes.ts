/** Lets the items of one key go one at a time and in order, and those of different keys side by side. */
export class Lanes<T> {
  private readonly waiting = new Map<string, T[]>();
  private ready: T[] = [];

  add(key: string, item: T): void {
    const lane = this.waiting.get(key);
    if (lane) return void lane.push(item);
    this.waiting.set(key, []);
    this.ready.push(item);
  }

  /** The items whose turn has come. Each holds its key until `release`. */
  take(limit = Infinity): T[] {
    return this.ready.splice(0, limit);
  }

  release(key: string): void {
    const next = this.waiting.get(key)?.shift();
    if (next === undefined) this.waiting.delete(key);
    else this.ready.push(next);
  }
}
