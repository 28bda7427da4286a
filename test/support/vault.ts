import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export function segmentFiles(directory) {
  const names = readdirSync(directory, { recursive: true }).filter((name) => name.endsWith('.jsonl.gz'));
  return names.sort().map((name) => join(directory, name));
}

export function flipByte(file) {
  const bytes = readFileSync(file);
  bytes[bytes.length >> 1] ^= 1;
  chmodSync(file, 0o600);
  writeFileSync(file, bytes);
}
