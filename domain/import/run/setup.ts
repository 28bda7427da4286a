import type { Library } from '../library';
import { readProtections } from '../marc/protections';
import { compileRules, DEFAULT_RULES } from '../rules/index';
import { Reference, type ReferenceData } from '../rules/reference';

/** What a library gave for a job, as plain JSON. Null stands for the default. */
export interface LibraryFiles {
  rules: unknown;
  reference: ReferenceData[];
  protections: unknown;
}

export function openLibrary(files: LibraryFiles): Library {
  const reference = new Reference(...files.reference);
  return {
    reference,
    toInstance: compileRules(files.rules ?? DEFAULT_RULES, reference),
    protections: files.protections === null ? [] : readProtections(files.protections),
  };
}
