import { randomUUID } from 'node:crypto';
import { codeOf, messageOf, TidemarkError } from '../../domain/errors';
import { BUILT_IN_PROCESSORS } from '../../domain/import/built-in';
import { okapiHeaders } from '../../domain/import/events/event';
import { scanningMatches } from '../../domain/import/inventory/index';
import { type Problem, standardProblem } from '../../domain/import/problems';
import { readProfile } from '../../domain/import/profile/read';
import { nodesOf, type Profile } from '../../domain/import/profile/types';
import type { Domains } from '../../domain/import/run/plan';
import { checkByProcessor, checkDomains } from '../../domain/import/run/validate';
import { SECOND_MS } from '../../domain/time';
import { counted } from '../../domain/words';
import type { Config } from '../config/keys';

const ANSWER_MS = 10 * SECOND_MS;

/** Who asks, as the Okapi headers will say. */
export interface Caller {
  tenantId: string;
  token: string;
  okapiUrl: string;
  requestId: string;
}

export function callerOf(config: Config, tenantId = config['tidemark.import.tenant']): Caller {
  const token = process.env.TIDEMARK_OKAPI_TOKEN?.trim() ?? '';
  if (!/^([!-~]{8,8192})?$/.test(token)) {
    throw new TidemarkError(
      'BAD_CONFIG',
      'TIDEMARK_OKAPI_TOKEN must be 8 to 8,192 ASCII characters without spaces. Copy it again.',
    );
  }
  const okapiUrl = config['tidemark.import.okapi-url'] ?? '';
  return { tenantId, token, okapiUrl, requestId: `${randomUUID()}/data-import` };
}

export function domainsOf(config: Config): Domains {
  const domains = [...BUILT_IN_PROCESSORS, ...config['tidemark.import.domains']].map(({ type, records }) => ({
    type,
    records,
  }));
  for (const names of [domains.map(({ type }) => type), domains.flatMap(({ records }) => records)]) {
    const twice = names.find((name, i) => names.indexOf(name) !== i);
    if (twice)
      throw new TidemarkError(
        'BAD_CONFIG',
        `tidemark.import.domains names ${twice}, which another domain has. Give it another name.`,
      );
  }
  return domains;
}

export interface Checked {
  /** Present when there is no problem. */
  profile?: Profile;
  problems: Problem[];
  warnings: string[];
}

/** The structure first, and then each processor's own part. */
export async function checkProfile(config: Config, caller: Caller, snapshot: unknown): Promise<Checked> {
  const { profile, problems: structural } = readProfile(snapshot);
  if (!profile || structural.length > 0) return { problems: structural, warnings: [] };
  const problems = [
    ...checkDomains(profile, domainsOf(config)),
    ...BUILT_IN_PROCESSORS.flatMap((one) => checkByProcessor(one, profile)),
  ];
  const warnings = [];
  const used = nodesOf(profile.steps).map(({ recordType }) => recordType);
  for (const { type, records, 'validation-url': url } of config['tidemark.import.domains']) {
    if (!records.some((record) => used.includes(record))) continue;
    if (url) problems.push(...(await askProcessor(type, url, caller, snapshot)));
    else warnings.push(`${type} has no validation-url, so it checks the profile only when the job runs.`);
  }
  if (problems.length > 0) return { problems, warnings };
  const slow = (name: string): string =>
    `No index serves the match "${name}", so it reads a whole collection for each chunk.`;
  return { profile, problems, warnings: [...warnings, ...scanningMatches(profile).map(slow)] };
}

async function askProcessor(type: string, url: string, caller: Caller, snapshot: unknown): Promise<Problem[]> {
  const headers = { ...okapiHeaders(caller, caller.requestId), 'content-type': 'application/json' };
  try {
    // A redirect would take the token to an address that the config does not name.
    const request = { method: 'POST', headers, body: JSON.stringify(snapshot), redirect: 'error' } as const;
    const response = await fetch(url, { ...request, signal: AbortSignal.timeout(ANSWER_MS) });
    const { errors } = Object(await response.json().catch(() => undefined)) as { errors?: unknown };
    if (Array.isArray(errors) && (response.ok || errors.length > 0)) return errors.map(standardProblem);
    throw new Error(`HTTP ${response.status}, without a list of errors`);
  } catch (error) {
    const reason = codeOf((error as Error).cause);
    const message = `The ${type} processor did not validate the profile (${typeof reason === 'string' ? reason : messageOf(error)}).`;
    throw new TidemarkError('SERVER_UNAVAILABLE', `${message} Start it, or correct its validation-url.`);
  }
}

export function problemsText(path: string, problems: Problem[]): string {
  const listed = problems.map(({ code, message }) => `\n  ${code}: ${message}`);
  return `${path} has ${counted(problems.length, 'problem')}:${listed.join('')}`;
}
