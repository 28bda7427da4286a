import type { Collection, Db, FindCursor } from 'mongodb';
import { requireFormat } from '../../../domain/errors';
import { OWN_COLLECTIONS } from '../../../domain/model';
import {
  type Counts,
  type Finding,
  FINDING_KINDS,
  type FindingKind,
  NO_COUNTS,
} from '../../../domain/replica/findings';
import { sha256 } from '../../../domain/sha256';
import { DAY_MS } from '../../../domain/time';
import { expireOwnDocuments } from '../../../platform/mongo/indexes';
import { identityOf, isQueryable } from '../collection/documents';

export interface VerifyReport extends Counts {
  run: string;
  type: string;
  replica: string;
  mode: 'full' | 'sample';
  /** The share of all keys that got a verdict, from 0 to 1. Null if the Source does not say how many it has. */
  coverage: number | null;
  warnings: string[];
  finishedAt: string;
}

type StoredReport = VerifyReport & { _id: string; format: number; deployment: string };
type StoredFinding = Finding & { _id: string; at: Date };

const FORMAT = 1;
const FINDINGS_KEPT_MS = 30 * DAY_MS;

const under = (prefix: string): { $gt: string; $lt: string } => ({ $gt: `${prefix}/`, $lt: `${prefix}0` });

/** The findings of one verification. A key has one, however often it is found. */
export class Findings {
  private readonly stored: Collection<StoredFinding>;

  constructor(
    private readonly db: Db,
    private readonly run: string,
  ) {
    this.stored = db.collection(OWN_COLLECTIONS.replicaFindings);
  }

  async add(findings: Finding[]): Promise<void> {
    if (findings.length === 0) return;
    await expireOwnDocuments(this.db, this.stored.collectionName, 'at', FINDINGS_KEPT_MS);
    const at = new Date();
    await this.stored.bulkWrite(
      findings.map((finding) => ({
        replaceOne: { filter: { _id: this.idOf(finding.key) }, replacement: { ...finding, at }, upsert: true },
      })),
      { ordered: false },
    );
  }

  /** `left` is what the repair still found. A key that it found right needs nothing more. */
  async settle(keys: string[], left: Finding[]): Promise<void> {
    const causes = new Map(left.filter(({ repaired }) => !repaired).map(({ key, cause }) => [key, cause]));
    const updates = keys.map((key) => ({
      updateOne: {
        filter: { _id: this.idOf(key) },
        update: { $set: causes.has(key) ? { repaired: false, cause: causes.get(key) } : { repaired: true } },
      },
    }));
    if (updates.length > 0) await this.stored.bulkWrite(updates, { ordered: false });
  }

  async page(kind: FindingKind, after: string | null, limit: number): Promise<StoredFinding[]> {
    const _id = { ...under(this.run), ...(after !== null && { $gt: after }) };
    return this.stored.find({ _id, kind }, { sort: { _id: 1 }, limit }).toArray();
  }

  all(): FindCursor<Finding> {
    return this.stored.find({ _id: under(this.run) }).project<Finding>({ _id: 0, at: 0 });
  }

  async count(checked: number): Promise<Counts> {
    const $group = { _id: '$kind', count: { $sum: 1 }, repaired: { $sum: { $cond: ['$repaired', 1, 0] } } };
    const groups = this.stored.aggregate<{ _id: FindingKind; count: number; repaired: number }>([
      { $match: { _id: under(this.run) } },
      { $group },
    ]);
    const counts = { ...NO_COUNTS, checked };
    for await (const { _id, count, repaired } of groups) {
      if (FINDING_KINDS.includes(_id)) counts[_id] = count;
      counts.repaired += repaired;
    }
    return counts;
  }

  private idOf(key: string): string {
    return `${this.run}/${sha256(isQueryable(key) ? identityOf(key) : key).slice(0, 32)}`;
  }
}

export class Reports {
  private readonly stored: Collection<StoredReport>;

  constructor(
    db: Db,
    private readonly deployment: string,
  ) {
    this.stored = db.collection(OWN_COLLECTIONS.replicaReports);
  }

  async save(report: VerifyReport): Promise<void> {
    await this.stored.replaceOne(
      { _id: report.run },
      { format: FORMAT, deployment: this.deployment, ...report },
      { upsert: true },
    );
  }

  /** The newest of each type and replica, newest first. */
  async newest(filter: { type?: string; replica?: string }): Promise<VerifyReport[]> {
    const found = this.stored.aggregate<StoredReport>([
      { $match: { ...filter, deployment: this.deployment } },
      { $sort: { finishedAt: -1 } },
      { $group: { _id: { type: '$type', replica: '$replica' }, report: { $first: '$$ROOT' } } },
      { $replaceWith: '$report' },
      { $sort: { finishedAt: -1 } },
      { $unset: ['_id', 'deployment'] },
    ]);
    return (await found.toArray()).map(({ format, ...report }) => {
      requireFormat(`The report on ${report.type}`, format, FORMAT);
      return report;
    });
  }
}
