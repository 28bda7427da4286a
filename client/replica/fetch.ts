import { Documents } from '../../activities/replica/collection/documents';
import { BsonType, jsonOf, toDriverValue } from '../../domain/bson';
import { TidemarkError } from '../../domain/errors';
import type { Finding } from '../../domain/replica/findings';
import { idOfKey, keyOf } from '../../domain/replica/key';
import { sha256 } from '../../domain/sha256';
import type { Handler } from '../action';
import { lines, type Result } from '../output';
import type { Launch } from '../runs/start';
import type { Session } from '../session';
import { runToEnd, type Target, targetOf } from './launch';
import { detailOf } from './report';

const MAX_KEY_CHARACTERS = 100_000;

export const fetch: Handler<{ to?: string; detach?: boolean }> = async (
  session,
  [type = '', typed = ''],
  { to, detach },
) => {
  if (typed.length > MAX_KEY_CHARACTERS)
    throw new TidemarkError('BAD_INPUT', 'A key has at most 100,000 characters. Use `replica verify --full --repair`.');
  const id = idOfKey(typed);
  toDriverValue(id);
  const key = keyOf(id);
  const target = await targetOf(session, [type], to);
  const { settings } = target;
  const shortKey = key.length <= 60 ? key : `${key.slice(0, 40)}~${sha256(key).slice(0, 16)}`;
  const launch: Launch = {
    system: 'replica',
    key: `fetch/${type}/${shortKey}/${settings.replica}`,
    type: 'replicaFetch',
    input: { settings, key },
    summary: `Fetch one object into ${settings.replica}`,
  };
  return runToEnd(session, target, launch, { detach }, async (finding: Finding | null, workflowId): Promise<Result> => {
    const settled = !finding || finding.repaired === true;
    const document = settled ? await stored(session, target, key) : undefined;
    const was = finding
      ? [finding.kind, detailOf(finding)].join(finding.change ? ' ' : '; ')
      : 'the replica has it right';
    const nowhere = !finding && document === null;
    const hint =
      id.type === BsonType.string ? '' : ` For an _id that is a string, quote it: '${JSON.stringify(typed)}'.`;
    return {
      json: {
        workflowId,
        type,
        key,
        kind: 'equal',
        repaired: false,
        ...finding,
        document: document && (JSON.parse(document) as unknown),
      },
      text: lines(nowhere ? `${type} ${key}: neither side has it.${hint}` : `${type} ${key}: ${was}.`, document),
      failed: !settled,
    };
  });
};

/** As Extended JSON. Null if there is none, and undefined if the replica is out of this command's reach. */
async function stored(
  session: Session,
  { address, settings }: Target,
  key: string,
): Promise<string | null | undefined> {
  if (!address.mongo) return undefined;
  const collection = (await session.connections.mongo(address.mongo)).collection(settings.types[0] as string);
  for await (const [found] of new Documents(collection).byKeys([key])) {
    if (found) return jsonOf({ type: BsonType.document, bytes: found[1] });
  }
  return null;
}
