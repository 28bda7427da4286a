import type { Protection } from './marc/edit-types';
import type { Work } from './processor';
import type { Reference } from './rules/reference';
import type { InstanceMapper } from './rules/index';

/** What a library brings to a job beside its profile. */
export interface Library {
  reference: Reference;
  toInstance: InstanceMapper;
  protections: Protection[];
}

/** What the built-in processors are given. */
export interface LibraryWork extends Work {
  readonly library: Library;
}
