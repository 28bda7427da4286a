import { readBundleHead } from '../../domain/archive/index';
import { inChunks } from '../../domain/lists';
import { isSegmentName, SEGMENT_FOLDER, unpackSegment } from '../../domain/vault/segment';
import type { Job } from '../job';
import type { Vault } from './vault';

export interface Indexed {
  segments: number;
  bundles: number;
  /** Files that fail their checksum, and so were not indexed. */
  damaged: string[];
}

/** Indexes the segments that the index lacks, or all of them. It removes nothing, so a lost segment stays on record. */
export async function indexSegments(job: Job, vault: Vault, which: 'unknown' | 'all'): Promise<Indexed> {
  const { catalog } = vault;
  const indexed: Indexed = { segments: 0, bundles: 0, damaged: [] };
  for await (const listed of inChunks(vault.store.list(SEGMENT_FOLDER), 1000)) {
    const names = listed.filter(isSegmentName);
    for (const name of which === 'all' ? names : await catalog.unknownSegments(names)) {
      job.signal.throwIfAborted();
      const bytes = await vault.fetch(name);
      if (typeof bytes === 'string') {
        indexed.damaged.push(name);
        continue;
      }
      if (indexed.segments++ === 0) await catalog.prepare();
      const lines = await unpackSegment(bytes);
      const entries = lines.map((json, line) => catalog.entryFor(readBundleHead(json), name, line));
      await (which === 'all' ? catalog.replace(entries) : catalog.add(entries));
      // Last, so that an interrupted run leaves the segment unknown.
      await catalog.recordSegment(name, bytes.length, entries);
      indexed.bundles += lines.length;
    }
  }
  return indexed;
}
