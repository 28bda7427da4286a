import type { Backoff, RestartSettings } from '../backoff';
import type { JobSettings } from '../model';
import type { Pace } from '../pace';
import type { VaultSettings } from '../vault/index';
import type { InitialWindow } from './window';

export type SchemaVersion = 1 | 2;

export interface ExporterSettings {
  clientId: string;
  maxAttempts: number;
  initialRetryWaitMs: number;
  /** After this many failed sends in a row, each send is tried only once, until one succeeds. */
  minimumNumberOfCalls: number;
  restart: RestartSettings;
}

/** `model` is the bundled part of the data model. Topic names carry the deployment's prefix. */
export interface ArchiveSettings extends JobSettings {
  initialWindow: InitialWindow;
  graceHours: number;
  /** Empty means all. */
  journeyTypes: string[];
  pace: Pace;
  initialDelayMs: number;
  restart: Backoff;
  exporter: ExporterSettings;
  schemaVersion: SchemaVersion;
  candidatesTopic: string;
  bundlesTopic: string;
  consumers: number;
  vault: VaultSettings | null;
}
