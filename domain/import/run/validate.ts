import { type Problem, problemOf } from '../problems';
import { nodesOf, type Profile, type ProfileNode } from '../profile/types';
import { jobErrors } from './errors';
import { type AnyProcessor, domainOf, type Domains } from './plan';
import { handlerName } from './walk';

/** Every node must belong to a domain, and a sub-match to that of its parent. */
export function checkDomains(profile: Profile, domains: Domains): Problem[] {
  return nodesOf(profile.steps).flatMap(({ kind, name: node, recordType, within }) => {
    const domain = domainOf(domains, recordType);
    if (!domain) return [jobErrors.noProcessor({ node, recordType }).problem];
    const parent = kind === 'match' && within && domainOf(domains, within.recordType);
    return parent && parent !== domain ? [jobErrors.subMatchAcrossDomains({ node, domain, parent }).problem] : [];
  });
}

/** What one processor has against a profile. It knows nothing of the nodes of other domains. */
export function checkByProcessor(processor: AnyProcessor, profile: Profile): Problem[] {
  const lacking = (node: ProfileNode): string[] => {
    if (node.kind === 'match') return processor.match ? [] : [`matching ("${node.name}")`];
    return Object.hasOwn(processor.actions, handlerName(node)) ? [] : [`${handlerName(node)} ("${node.name}")`];
  };
  const own = nodesOf(profile.steps).filter(({ recordType }) => processor.records.includes(recordType));
  const missing = own.flatMap(lacking).map((what) => jobErrors.noHandler({ processor: processor.type, what }).problem);
  if (missing.length > 0 || own.length === 0) return missing;
  try {
    return processor.validate?.(profile) ?? [];
  } catch (error) {
    return [problemOf(error)];
  }
}
