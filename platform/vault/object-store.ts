/** A place for immutable files, named by paths with forward slashes. */
export interface ObjectStore {
  readonly location: string;
  /** Refuses, with the remedy, a location that cannot serve. It writes nothing. */
  check(): Promise<void>;
  /** Resolves once the object would survive a power cut. Readers never see a part of it. */
  put(name: string, bytes: Buffer): Promise<void>;
  /** Undefined when there is no such object. */
  get(name: string): Promise<Buffer | undefined>;
  list(prefix: string): AsyncIterable<string>;
  close(): void;
}
