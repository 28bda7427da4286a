import type { ScheduleOverlapPolicy, ScheduleSpec } from '@temporalio/client';
import type { System } from '../../domain/names';
import type { Launch } from '../runs/start';

/** A Schedule or continuous workflow that a system can have. Its key is its id as well as its workflows'. */
export interface Standing {
  system: System;
  key: string;
  /** Null for a continuous workflow. */
  timing: { spec: ScheduleSpec; overlap: ScheduleOverlapPolicy } | null;
  /** Null when the config does not ask for it. */
  launch: Launch | null;
}
