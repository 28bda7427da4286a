import { groupBy } from '../../../domain/lists';
import { type Digest, type Range, unionOf } from '../../../domain/replica/digest';
import type { Answer, Args, RangeMethods } from '../../../domain/replica/methods';
import { identityOf } from '../collection/documents';
import type { Links } from './links';

type Side = <Name extends keyof RangeMethods>(
  method: Name,
  args: Args<RangeMethods[Name]>,
) => Promise<Answer<RangeMethods[Name]>>;

/** A range with the digest that each side has for it. */
interface Compared extends Range {
  digests: Digest[];
}

export interface Step {
  /** How many keys were seen, on either side. */
  checked: number;
  suspects: string[];
  /** Everything before this key is done. Null at the end. */
  next: string | null;
}

const RANGE_SIZE = 2048;
const RANGES_PER_CALL = 6;
const LEAF_SIZE = 64;
/** A side with more than this in a range cuts the next ones itself. That bounds every call, and every list of keys. */
const CAP = 4 * RANGE_SIZE;

/**
 * Finds the keys that may differ. One side cuts the keys into ranges, the others digest the same ranges, and only
 * ranges that differ are cut finer and then listed. Key order is MongoDB's own; nothing here compares keys.
 */
export class Walk {
  /** The zones, then the replica. */
  private readonly sides: Side[];
  private readonly of: { type: string; additive: boolean };

  constructor(links: Links, type: string) {
    const zones = links.zones.map(
      (zone): Side =>
        (method, args) =>
          links.insist(`${type} in zone ${zone.zone}`, () => zone.call(method, args as never)) as never,
    );
    this.sides = [...zones, (method, args) => links.replica(method, args as never)];
    this.of = { type, additive: zones.length > 1 };
  }

  async *from(start: string | null): AsyncGenerator<Step, void, void> {
    let leader = 0;
    const cutFrom = (from: string | null): Promise<Array<Range & Digest>> => {
      const cutting = this.cut(leader, { from, to: null }, RANGE_SIZE, RANGES_PER_CALL);
      // It may never be awaited.
      cutting.catch(() => undefined);
      return cutting;
    };
    for (let cutting = cutFrom(start); ;) {
      const ranges = await cutting;
      let next = ranges.at(-1)?.to ?? null;
      if (next !== null) cutting = cutFrom(next);
      const compared = await this.compare(leader, ranges);
      const crowded = compared.findIndex(({ digests }) => digests.some(({ count }) => count > CAP));
      const [over] = crowded < 0 ? [] : compared.splice(crowded);
      if (over) {
        [leader, next] = [fullest(over.digests), over.from];
        cutting = cutFrom(next);
      }
      const step = await this.settle(compared);
      if (!over && next === null) return yield { ...step, next };
      if (compared.length > 0) yield { ...step, next };
    }
  }

  private async settle(ranges: Compared[]): Promise<Omit<Step, 'next'>> {
    let checked = 0;
    const suspects: string[] = [];
    const unequal = (some: Compared[]): Compared[] =>
      some.filter(({ digests }) => {
        const [source, replica] = [unionOf(digests.slice(0, -1)), digests.at(-1)];
        if (source.digest !== replica?.digest) return true;
        checked += source.count;
        return false;
      });
    for (const range of unequal(ranges)) {
      const leaves = isWorthCutting(range) ? unequal(await this.finer(range)) : [range];
      if (leaves.length === 0) continue;
      for (const [key, same] of await this.list(leaves)) {
        checked++;
        if (!same) suspects.push(key);
      }
    }
    return { checked, suspects };
  }

  private async finer({ from, to, digests }: Compared): Promise<Compared[]> {
    const leader = fullest(digests);
    const leaves: Array<Range & Digest> = [];
    do leaves.push(...(await this.cut(leader, { from: leaves.at(-1)?.to ?? from, to }, LEAF_SIZE, CAP / LEAF_SIZE)));
    while (leaves.at(-1)?.to !== to);
    return this.compare(leader, leaves);
  }

  private cut(leader: number, within: Range, size: number, most: number): Promise<Array<Range & Digest>> {
    return (this.sides[leader] as Side)('cutRanges', { ...this.of, within, size, most });
  }

  private async compare(leader: number, cut: Array<Range & Digest>): Promise<Compared[]> {
    const ranges = cut.map(({ from, to }) => ({ from, to }));
    const all = await Promise.all(
      this.sides.map(async (side, i) => (i === leader ? cut : side('digestRanges', { ...this.of, ranges, cap: CAP }))),
    );
    return ranges.map((range, n) => ({ ...range, digests: all.map((digests) => digests[n] as Digest) }));
  }

  /** Each key, and whether exactly one zone has it, with the replica's bytes. */
  private async list(leaves: Range[]): Promise<Array<[key: string, same: boolean]>> {
    const ranges = leaves.map(({ from, to }) => ({ from, to }));
    const lists = await Promise.all(this.sides.map((side) => side('listRanges', { type: this.of.type, ranges })));
    const entries = lists.flatMap((list, side) => list.map(([key, hash]) => ({ key, hash, side })));
    return [...groupBy(entries, ({ key }) => identityOf(key)).values()].map(([first, second]) => [
      first?.key as string,
      second?.side === lists.length - 1 && second.hash === first?.hash,
    ]);
  }
}

function fullest(digests: Digest[]): number {
  const counts = digests.map(({ count }) => count);
  return counts.indexOf(Math.max(...counts));
}

/** Where one side has nothing, every key differs. */
function isWorthCutting({ digests }: Compared): boolean {
  const counts = [unionOf(digests.slice(0, -1)).count, digests.at(-1)?.count ?? 0];
  return Math.min(...counts) > 0 && Math.max(...counts) > LEAF_SIZE;
}
