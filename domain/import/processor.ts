import type { Problem } from './problems';
import type { ActionNode, MatchNode, Profile } from './profile/types';
import type { IncomingRecord } from './records';

export interface Entity {
  id: string;
  [field: string]: unknown;
}

/** A kind of thing that a processor stores. Each tenant has a collection for it. */
export interface EntityKind<T extends Entity = Entity> {
  /** Letters only, such as `instances`. */
  name: string;
  /** The keys under which `Store.find` finds an entity. */
  keys?(entity: T): string[];
  /** Fields that are stored as JSON text, which is much faster for large, deep values. */
  textFields?: string[];
  /** Fields that hold a MARC record. They are stored as JSON text too, at under half the size. */
  marcFields?: string[];
}

/**
 * A record's view of its tenant's data, its own changes included. Nothing is written until the whole record has
 * succeeded. What it returns is shared, so copy an entity to change it.
 */
export interface Store {
  get<T extends Entity>(kind: EntityKind<T>, id: string): Promise<T | undefined>;
  find<T extends Entity>(kind: EntityKind<T>, key: string): Promise<T[]>;
  /** Reads the whole collection, once for all the records that are waiting. Those that pass one `values` share its work. */
  scan<T extends Entity, V>(
    kind: EntityKind<T>,
    values: (entity: T) => V,
    accept: (values: V) => boolean,
  ): Promise<T[]>;
  /** Replaces the entity with this id if the record has read it, and otherwise creates it. Sets `_version` and `metadata`. */
  save<T extends Entity>(kind: EntityKind<T>, entity: T): void;
  /** The next number of a tenant's sequence, from 1. Sequences can have gaps. */
  nextNumber(sequence: string): Promise<number>;
}

/** Names a value in the context's baggage. Any processor can read it, and only its owner can set it. */
export interface ContextKey<T> {
  readonly owner: string;
  readonly name: string;
  /** Carries the type, and is never set. */
  readonly value?: T;
}

/** The value must survive JSON. */
export function contextKey<T>(owner: string, name: string): ContextKey<T> {
  return { owner, name: `${owner}.${name}` };
}

/** One line of a record's journey. */
export interface JourneyStep {
  actionType: 'PARSE' | 'MATCH' | 'NON_MATCH' | 'CREATE' | 'UPDATE' | 'MODIFY' | 'DELETE' | 'LOG';
  entityType?: string;
  entityId?: string;
  entityHrId?: string;
  instanceId?: string;
  holdingsId?: string;
  orderId?: string;
  note?: string;
}

export interface RecordContext {
  jobExecutionId: string;
  chunkId: string;
  recordId: string;
  userId: string;
  tenantId: string;
  /** The x-okapi-* headers, to pass on in any HTTP call. They hold the token, so never log them. */
  okapiHeaders: Record<string, string>;
}

/** One incoming record on its way through a profile. A handler may run more than once, so it acts only through this. */
export interface Work {
  readonly context: RecordContext;
  readonly profile: Profile;
  readonly store: Store;
  /** The job's start, so that a second run of a handler gives the same result. */
  readonly now: Date;
  /** Later steps see what is assigned here. */
  record: IncomingRecord;
  get<T>(key: ContextKey<T>): T | undefined;
  set<T>(key: ContextKey<T>, value: T): void;
  /** Adds to the journal. The record counts as updated after an UPDATE, else as created after a CREATE, else as discarded. */
  note(step: JourneyStep): void;
  /** Has another processor work on this record, over Kafka. Its changes join the record's, and its error is thrown here. */
  request(processor: string, action: string, payload?: unknown): Promise<unknown>;
  /** A new UUID. */
  newId(): string;
}

/** A domain's part in Data Import. It listens on the topic DI2_<type>. */
export interface Processor<W = Work> {
  /** Capital letters, digits and underscores, such as CIRCULATION. */
  type: string;
  /** The record types that belong to this domain, as profiles name them. */
  records: string[];
  /** Handlers by action and record type, such as `CREATE ITEM`. A profile that needs any other is refused. */
  actions: Record<string, (work: W, node: ActionNode) => Promise<void> | void>;
  /** Says whether anything matched, and keeps what did in the context. */
  match?(work: W, node: MatchNode): Promise<boolean>;
  /** Answers other processors, by action. */
  requests?: Record<string, (work: W, payload: unknown) => unknown>;
  /** Runs after the profile's last step, for each processor that ran an action on the record. */
  finish?(work: W): Promise<void> | void;
  /** Checks this domain's part of a profile, before any record is read. */
  validate?(profile: Profile): Problem[];
}
