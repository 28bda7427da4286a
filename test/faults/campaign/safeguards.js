// Takes safeguards out of a copy of the compiled product, to show that the checker notices.
const { cpSync, readFileSync, symlinkSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

const ROOT = join(__dirname, '..', '..', '..');

/** Each is a file in dist/, a text that stands in it once, and what takes its place. */
const SAFEGUARDS = {
  holds: ['activities/purge/screening.js', 'held.has(key)', 'false'],
  'vault-comparison': ['activities/purge/screening.js', "{ id: unit.id, keep: 'changed' }", '{ id: unit.id }'],
  'approval-revision': ['activities/settings/apply.js', 'setting.revision === approval.baseRevision', 'true'],
  'byte-comparison': ['activities/replica/target/sightings.js', 'compare(object, document) }', 'undefined }'],
  'record-order': ['domain/import/run/batch.js', 'written.affects(reads)', 'false'],
  'history-key': ['domain/settings/setting.js', '_id: entry.changeId, ', ''],
};

/** Returns the folder of the product to run. */
function productWithout(names, home) {
  if (names.length === 0) return ROOT;
  const copy = join(home, 'product');
  for (const part of ['bin', 'dist', 'package.json']) cpSync(join(ROOT, part), join(copy, part), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
  for (const name of names) {
    const [file, text, replacement] = SAFEGUARDS[name];
    const pieces = readFileSync(join(copy, 'dist', file), 'utf8').split(text);
    if (pieces.length !== 2) {
      throw new Error(
        `dist/${file} has "${text}" ${pieces.length - 1} times, not once. Update "${name}" in ${__filename}.`,
      );
    }
    writeFileSync(join(copy, 'dist', file), pieces.join(replacement));
  }
  return copy;
}

module.exports = { productWithout, SAFEGUARDS };
