import { mapConcurrently } from '../../../domain/concurrency';
import { TidemarkError } from '../../../domain/errors';
import { type Digest, Digester, type Range } from '../../../domain/replica/digest';
import { keyOfDocument } from '../../../domain/replica/key';
import type { Args, RangeMethods } from '../../../domain/replica/methods';
import { sha256 } from '../../../domain/sha256';
import type { Handlers } from '../transport/rpc';
import { type Documents, isQueryable } from './documents';

/** A range of large documents ends early, so that no call reads for long. */
const MAX_RANGE_BYTES = 16 * 1024 * 1024;
/** One query is hashed while the server works on the next. */
const QUERIES_AT_ONCE = 2;

export function rangeHandlers(documentsOf: (type: string) => Promise<Documents>): Handlers<RangeMethods> {
  return {
    cutRanges: async (args) => cut(await documentsOf(args.type), args),
    async digestRanges({ type, ranges, cap, additive }) {
      const documents = await documentsOf(type);
      return mapConcurrently(ranges, QUERIES_AT_ONCE, async (range) => {
        const digester = new Digester(additive);
        for await (const batch of documents.scan(range, { limit: cap + 1 })) for (const one of batch) digester.add(one);
        return digester.finish();
      });
    },
    async listRanges({ type, ranges }) {
      const documents = await documentsOf(type);
      const listed: Array<[string, string]> = [];
      await mapConcurrently(ranges, QUERIES_AT_ONCE, async (range) => {
        for await (const batch of documents.scan(range)) {
          for (const one of batch) listed.push([keyOfDocument(one), sha256(one).slice(0, 32)]);
        }
      });
      return listed;
    },
  };
}

async function cut(documents: Documents, args: Args<RangeMethods['cutRanges']>): Promise<Array<Range & Digest>> {
  const { within, size, most, additive } = args;
  const limit = size * most + 1;
  const ranges: Array<Range & Digest> = [];
  let [from, digester, read] = [within.from, new Digester(additive), 0];
  for await (const batch of documents.scan(within, { limit })) {
    read += batch.length;
    for (const document of batch) {
      const to = digester.count >= size || digester.bytes >= MAX_RANGE_BYTES ? keyOfDocument(document) : undefined;
      if (to !== undefined && isQueryable(to)) {
        if (ranges.push({ from, to, ...digester.finish() }) === most) return ranges;
        [from, digester] = [to, new Digester(additive)];
      }
      digester.add(document);
    }
  }
  if (read < limit) return [...ranges, { from, to: within.to, ...digester.finish() }];
  if (ranges.length > 0) return ranges;
  throw new TidemarkError(
    'WORK_FAILED',
    `${limit} documents in a row have an _id that no query can name. Give them others.`,
  );
}
