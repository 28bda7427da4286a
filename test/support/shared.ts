import { existsSync } from 'node:fs';
import { join } from 'node:path';

const ROOT = join(__dirname, '..', '..', '..', 'shared');

/** Specifications and third-party samples, which are kept beside the checkout. */
export const sharedPath = (...parts) => join(ROOT, ...parts);
export const importSample = (...parts) => sharedPath('data', 'import', ...parts);

const hasShared = existsSync(ROOT);
if (!hasShared) process.stderr.write('Skipping the tests that need the samples in ../shared, which is absent.\n');

/** For tests that read those files. Read them inside the test, since the body of a skipped describe still runs. */
export const sharedTest = hasShared ? test : test.skip;
