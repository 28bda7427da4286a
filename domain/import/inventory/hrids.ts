import type { Store } from '../processor';

const PREFIXES = { instances: 'in', holdings: 'ho', items: 'it' };

export async function nextHrid(store: Store, sequence: keyof typeof PREFIXES): Promise<string> {
  return PREFIXES[sequence] + String(await store.nextNumber(sequence)).padStart(11, '0');
}
