import type { Db } from 'mongodb';
import { guessDates, guessJourneyType, possibleIds, possibleLinks } from '../../domain/init/guesses';
import type { Link, Proposal } from '../../domain/init/proposal';
import type { Field, Sample } from '../../domain/init/sample';
import { lookUpIn } from '../../platform/mongo/inspect';

const MAX_IDS = 5;
const MAX_LINKS = 3;

/** The model with this parent, under the id that gives it the most children. Undefined if it has no date. */
export async function propose(db: Db, parent: Sample, samples: Sample[]): Promise<Proposal | undefined> {
  const dates = guessDates(parent);
  if (!dates) return undefined;
  const others = samples.filter((one) => one !== parent);
  let best = { id: '_id', children: [] as Link[] };
  for (const id of possibleIds(parent, others).slice(0, MAX_IDS)) {
    const children = await childrenBy(db, parent, id, others);
    if (children.length > best.children.length) best = { id: id.path, children };
  }
  return { parent, dates, journeyType: guessJourneyType(parent), ...best };
}

async function childrenBy(db: Db, parent: Sample, id: Field, others: Sample[]): Promise<Link[]> {
  let lookUp: Awaited<ReturnType<typeof lookUpIn>> | undefined;
  const children: Link[] = [];
  for (const child of others) {
    for (const { path, ids } of possibleLinks(parent, id, child).slice(0, MAX_LINKS)) {
      lookUp ??= await lookUpIn(db.collection(parent.collection), id.path);
      const found = await lookUp([...ids.values()]);
      if (found < ids.size / 2) continue;
      children.push({ collection: child.collection, link: path, tried: ids.size, found });
      break;
    }
  }
  return children;
}
