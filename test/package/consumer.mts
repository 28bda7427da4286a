// Compiled and run against an installed copy by scripts/check-package.js.
import assert from 'node:assert/strict';
import {
  type Bundle,
  consumeBundles,
  replicaKey,
  startChangeProcessor,
  startImportProcessor,
  startReplicaSource,
} from 'tidemark';

const key: string = replicaKey(42);
assert.equal(key, '42');
for (const start of [consumeBundles, startChangeProcessor, startImportProcessor, startReplicaSource]) {
  assert.equal(typeof start, 'function');
}

export const consume = () => consumeBundles({ handler: (bundle: Bundle) => void bundle.archivedAt.getTime() });

// @ts-expect-error This would compile if the exports had lost their types.
export const mistyped = () => consumeBundles({ handler: 'none' });
