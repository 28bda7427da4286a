/** Why a unit that may be outside the retention period is still there. */
export const KEPT_REASONS = {
  unfinished: 'not finished, and terminal-unit-of-works-only is on',
  notArchived: 'not archived yet',
  invalidFinishedAt: 'finishedAt is not a date; convert it',
  invalidStartedAt: 'not finished, and startedAt is not a date; convert it',
  invalidId: 'the id is missing, or of a type that cannot name one unit',
  duplicateId: 'two parents share the id, so their children cannot be told apart',
  held: 'under a hold',
  notInVault: 'not in the vault; queued to be archived again',
  changed: 'changed since it was archived; queued to be archived again',
  segmentDamaged: 'its vault segment is missing or damaged; see `tidemark vault verify`',
  busy: 'in use, or too large for one transaction; the next run tries again',
} as const;

export type KeptReason = keyof typeof KEPT_REASONS;

export interface Kept {
  counts: Partial<Record<KeptReason, number>>;
  /** The first few ids for each reason. */
  examples: Partial<Record<KeptReason, string[]>>;
}

export const NOTHING_KEPT: Kept = { counts: {}, examples: {} };
export const MAX_EXAMPLES = 5;

export function addKept(kept: Kept, reason: KeptReason, count: number, examples: string[]): Kept {
  if (count === 0) return kept;
  return {
    counts: { ...kept.counts, [reason]: (kept.counts[reason] ?? 0) + count },
    examples: { ...kept.examples, [reason]: [...(kept.examples[reason] ?? []), ...examples].slice(0, MAX_EXAMPLES) },
  };
}

export function keptEntries(counts: Kept['counts']): Array<[KeptReason, number]> {
  return (Object.keys(KEPT_REASONS) as KeptReason[]).flatMap((reason) => {
    const count = counts[reason];
    return count ? [[reason, count]] : [];
  });
}
