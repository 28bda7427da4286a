import { type Problem, problemOf } from '../problems';
import type { ActionNode, ProfileNode } from '../profile/types';
import { kindMark } from './changes';
import { jobErrors } from './errors';
import type { Loader } from './loader';
import { type AnyProcessor, domainOf, type Plan } from './plan';
import { RecordStore } from './record-store';
import { type Ask, RecordWork, type Reply, type Request } from './record-work';

/** The requests that every processor answers: to run one node of the profile, and to run its `finish`. */
const RUN_NODE = 'RUN_NODE';
const FINISH = 'FINISH';

interface NodeResult {
  matched: boolean;
  wantsFinish: boolean;
}

export function handlerName({ action, recordType }: ActionNode): string {
  return `${action} ${recordType}`;
}

/** Takes a record through the profile. The nodes of other domains run there, by request. */
export async function walk(processor: AnyProcessor, plan: Plan, work: RecordWork): Promise<void> {
  const found = work.record.recordType;
  if (plan.takes.length > 0 && !plan.takes.includes(found)) {
    throw jobErrors.wrongRecordType({ found, wanted: plan.takes.join(' or ') });
  }
  const toFinish = new Set<string>();
  const visit = async (nodes: ProfileNode[]): Promise<void> => {
    for (const node of nodes) {
      const domain = domainOf(plan.domains, node.recordType) ?? processor.type;
      const { matched, wantsFinish } =
        domain === processor.type
          ? await runNode(processor, work, node)
          : ((await work.request(domain, RUN_NODE, node.path)) as NodeResult);
      if (wantsFinish) toFinish.add(domain);
      if (node.kind === 'match') await visit(matched ? node.onMatch : node.onNonMatch);
    }
  };
  await visit(plan.profile.steps);
  for (const domain of toFinish)
    await (domain === processor.type ? processor.finish?.(work) : work.request(domain, FINISH));
}

async function runNode(processor: AnyProcessor, work: RecordWork, node: ProfileNode): Promise<NodeResult> {
  if (node.kind === 'match') {
    if (!processor.match) throw jobErrors.noHandler({ processor: processor.type, what: 'matching' });
    return { matched: await processor.match(work, node), wantsFinish: false };
  }
  await handler(processor, processor.actions, handlerName(node))(work, node);
  return { matched: false, wantsFinish: processor.finish !== undefined };
}

function handler<H>({ type }: AnyProcessor, handlers: Record<string, H> | undefined, name: string): H {
  if (handlers && Object.hasOwn(handlers, name)) return handlers[name] as H;
  throw jobErrors.noHandler({ processor: type, what: name });
}

/** The other side of `Work.request`. */
export async function answer(
  processor: AnyProcessor,
  { plan, loader, ask }: { plan: Plan; loader: Loader; ask: Ask },
  { action, context, baggage, payload }: Request,
): Promise<Reply> {
  const store = new RecordStore(loader, { userId: context.userId, now: plan.now });
  store.adopt(payload.changes);
  const work = new RecordWork({ processor: processor.type, plan, ask }, store, context, payload.record, { ...baggage });
  const marks = (): string[] => [...store.reads.marks, ...store.reads.scans.map(({ kind }) => kindMark(kind))];
  try {
    const node = action === RUN_NODE ? plan.nodes.get(String(payload.argument)) : undefined;
    let result: unknown;
    if (node) result = await runNode(processor, work, node);
    else if (action === FINISH) await processor.finish?.(work);
    else result = await handler(processor, processor.requests, action)(work, payload.argument);
    const received = new Set(payload.changes);
    const changes = store.changes.filter((change) => !received.has(change));
    const record = work.record === payload.record ? undefined : work.record;
    return { baggage: work.baggage, payload: { result, record, changes, steps: work.steps, marks: marks() } };
  } catch (error) {
    return refusal(problemOf(error), marks());
  }
}

export function refusal(problem: Problem, marks: string[] = []): Reply {
  return { baggage: {}, problem, payload: { changes: [], steps: [], marks } };
}
