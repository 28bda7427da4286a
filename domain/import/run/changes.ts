import type { Entity } from '../processor';

/** An entity that a record will write, with all that writing it takes. It can travel to another processor. */
export interface Change {
  kind: string;
  entity: Entity;
  keys: string[];
  textFields?: string[];
  marcFields?: string[];
  /** The version that is replaced, or null for a new entity. */
  replaces: number | null;
}

export const idMark = (kind: string, id: string): string => `${kind}#${id}`;
export const keyMark = (kind: string, key: string): string => `${kind}=${key}`;
/** Stands for a scan that another process made, whose test cannot travel. */
export const kindMark = (kind: string): string => `${kind}*`;

/** What a record looked at. */
export interface Reads {
  marks: Set<string>;
  scans: Array<{ kind: string; test: (entity: Entity) => boolean }>;
}

/** What is remembered of a change until it is committed. Only a scan needs the entity. */
export interface Trace {
  kind: string;
  id: string;
  keys: string[];
  entity: Entity | undefined;
}

/** The changes of earlier records, to tell whether a later one that ran beside them should have seen any. */
export class Written {
  private readonly marks = new Set<string>();
  private readonly traces: Trace[] = [];

  add(traces: Trace[]): void {
    for (const trace of traces) {
      const { kind, id, keys } = trace;
      this.traces.push(trace);
      this.marks.add(kindMark(kind)).add(idMark(kind, id));
      for (const key of keys) this.marks.add(keyMark(kind, key));
    }
  }

  affects({ marks, scans }: Reads): boolean {
    for (const mark of marks) if (this.marks.has(mark)) return true;
    return scans.some((scan) =>
      this.traces.some(({ kind, entity }) => kind === scan.kind && (!entity || scan.test(entity))),
    );
  }
}
