import { directoryStore } from './directory-store';
import type { ObjectStore } from './object-store';

export async function openObjectStore(location: string): Promise<ObjectStore> {
  if (!location.startsWith('s3://')) return directoryStore(location);
  // The AWS SDK is slow to load and large in memory, so only its users pay for it.
  const { s3Store } = await import('./s3-store.js');
  return s3Store(location);
}
