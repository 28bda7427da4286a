import type { Collection } from 'mongodb';
import type { TransportObject } from '../../../domain/replica/avro';
import type { Finding } from '../../../domain/replica/findings';
import type { Checked } from '../../../domain/replica/methods';
import type { Recheck, Route } from '../../../domain/replica/settings';
import { sha256 } from '../../../domain/sha256';
import { rest } from '../../waiting';
import { Documents, identityOf, isQueryable } from '../collection/documents';
import { Fences } from './fences';
import { isMismatch, screened, sight, type Sighting, unknownAmong } from './sightings';
import { Store } from './store';
import type { Container, Question, Tkd } from './tkd';

const REPAIR_ROUNDS = 3;
const CHANGING = "the replica's document changed at every look";
const ALTERED = 'it differs again after each write';

/** Compares one collection of the replica with what the Source has now, and repairs it. */
export class Reconciler {
  private readonly documents: Documents;

  constructor(
    private readonly tkd: Tkd,
    private readonly collection: Collection,
    private readonly asking: { type: string; route: Route; signal: AbortSignal },
    private readonly permit: () => Promise<void>,
  ) {
    this.documents = new Documents(collection);
  }

  /** The Source's sample shows what the replica lacks, and the replica's what it should not have. */
  async checkSamples(size: number, recheck: Recheck): Promise<Checked> {
    const sampled = new Map<string, Sighting>();
    const warnings = new Set<string>();
    const onContainer = async (container: Container): Promise<void> => {
      if (container.failure !== null) warnings.add(container.failure);
      for (const { key, finding } of await sight(this.documents, container)) sampled.set(key, { key, finding });
    };
    if (this.asking.route.api === 'v2') await this.tkd.sourceSample({ ...this.asking, onContainer }, size);
    const fromSource = [...sampled.values()];
    const seen = new Set([...sampled.keys()].filter(isQueryable).map(identityOf));
    const own = (await this.documents.sample(size)).filter((key) => !seen.has(identityOf(key)));
    const findings = await this.check([...fromSource.filter(isMismatch).map(({ key }) => key), ...own], recheck);
    return {
      checked: sampled.size + own.length,
      findings: [...findings, ...unknownAmong(fromSource)],
      warning: [...warnings].join(' ') || undefined,
    };
  }

  /**
   * A mismatch stands only if the replica's document stayed as it was from before one read of the Source until after
   * the next, a delay later, and matched neither. A replica that is merely following live writes never does that.
   */
  async check(keys: string[], { delayMs, rounds }: Recheck): Promise<Finding[]> {
    const { usable, findings } = screened(keys);
    const hashes = await this.hashes(usable);
    const doubted = new Set<string>();
    let open = usable;
    for (let round = 0; open.length > 0 && round <= rounds; round++) {
      if (round > 0) await rest(this.asking, delayMs);
      const next: string[] = [];
      await this.look(open, false, (sightings) => {
        for (const { key, finding, hash } of sightings) {
          if (!finding) continue;
          const still = hashes.get(key) === hash;
          if (finding.kind === 'unknown' || (still && doubted.has(key))) findings.push(finding);
          else next.push(key);
          if (still) doubted.add(key);
          else doubted.delete(key);
          hashes.set(key, hash);
        }
      });
      open = next;
    }
    return [...findings, ...open.map((key): Finding => ({ key, kind: 'changing', cause: CHANGING }))];
  }

  /**
   * Writes only what the Source has just said. Something else may write the same document at that moment, so a key is
   * repaired only once a later look finds it right.
   */
  async repair(keys: string[], online: boolean): Promise<Finding[]> {
    const { usable, findings } = screened(keys);
    await new Fences(this.collection.db, this.asking.type).mark(usable);
    const written = new Map<string, Finding>();
    let open = usable;
    for (let round = 0; open.length > 0; round++) {
      const hashes = await this.hashes(open);
      const moved = ({ key, hash }: Sighting): boolean => hashes.get(key) !== hash;
      const next: string[] = [];
      await this.look(open, online, async (sightings) => {
        const wrong = sightings.filter(isMismatch);
        const rejected = round < REPAIR_ROUNDS ? await this.write(wrong.filter((one) => !moved(one))) : undefined;
        for (const one of sightings) {
          const { key, finding } = one;
          const first = written.get(key) ?? finding;
          if (!first) continue;
          if (!finding) findings.push({ ...first, repaired: true });
          else if (finding.kind === 'unknown') findings.push(finding);
          else if (!rejected && moved(one)) findings.push({ key, kind: 'changing', cause: CHANGING });
          else if (!rejected || rejected.has(key))
            findings.push({ ...first, repaired: false, cause: rejected?.get(key) ?? ALTERED });
          else {
            if (!moved(one)) written.set(key, first);
            next.push(key);
          }
        }
      });
      open = next;
    }
    return findings;
  }

  /** Returns why MongoDB refused, by key. */
  private async write(sightings: Sighting[]): Promise<Map<string, string>> {
    if (sightings.length === 0) return new Map();
    await this.permit();
    const store = new Store(this.collection);
    const isExtra = ({ finding }: Sighting): boolean => finding?.kind === 'extra';
    await store.remove(sightings.filter(isExtra).map(({ key }) => key));
    const rejections = await store.put(
      sightings.filter((one) => !isExtra(one)).map(({ object }) => object as TransportObject),
    );
    return new Map(rejections.map(({ key, cause }) => [key, cause]));
  }

  /** Visits each key once. */
  private async look(
    keys: string[],
    online: boolean,
    visit: (sightings: Sighting[]) => Promise<void> | void,
  ): Promise<void> {
    const awaited = new Set(keys);
    const onContainer = async (container: Pick<Container, 'objects' | 'unanswered'>): Promise<void> => {
      const fresh = ({ key }: { key: string }): boolean => awaited.delete(key);
      await visit(
        await sight(this.documents, {
          objects: container.objects.filter(fresh),
          unanswered: container.unanswered.filter(fresh),
        }),
      );
    };
    const question: Question = { ...this.asking, onContainer };
    await (online ? this.tkd.object(question, keys[0] as string) : this.tkd.objects(question, keys));
    await onContainer({ objects: [], unanswered: [...awaited].map((key) => ({ key, code: 'RIM' })) });
  }

  private async hashes(keys: string[]): Promise<Map<string, string | undefined>> {
    const hashes = new Map<string, string | undefined>();
    for await (const batch of this.documents.byKeys(keys))
      for (const [key, document] of batch) hashes.set(key, sha256(document));
    return hashes;
  }
}
