import { setImmediate as nextTurn } from 'node:timers/promises';
import { BUILT_IN_PROCESSORS } from '../../domain/import/built-in';
import { readProfile } from '../../domain/import/profile/read';
import { compileRules, DEFAULT_RULES } from '../../domain/import/rules';
import { Reference } from '../../domain/import/rules/reference';
import { runInOrder } from '../../domain/import/run/batch';
import { Loader } from '../../domain/import/run/loader';
import { leadingDomain, Plan } from '../../domain/import/run/plan';
import { checkByProcessor, checkDomains } from '../../domain/import/run/validate';
import { answer } from '../../domain/import/run/walk';

const copy = (value) => JSON.parse(JSON.stringify(value));

/** Entities as plain values, for testing the rules of processors. The integration tests run them on the servers. */
class Entities {
  stored = new Map();
  numbers = new Map();

  of = ({ name }) => [...this.stored.values()].filter(({ kind }) => kind === name).map(copy);
  all = (kind) => this.of(kind).map(({ entity }) => entity);
  byIds = async (kind, ids) => this.all(kind).filter(({ id }) => ids.includes(id));
  byKeys = async (kind, keys, limit) =>
    this.of(kind)
      .filter((one) => one.keys.some((key) => keys.includes(key)))
      .slice(0, limit);
  reserve = async (name, count) => this.numbers.set(name, (this.numbers.get(name) ?? 0) + count).get(name) - count + 1;
}

export function problemsOf(profileJson, processors = BUILT_IN_PROCESSORS) {
  const { profile, problems } = readProfile(profileJson);
  if (!profile || problems.length > 0) return problems;
  return [...checkDomains(profile, processors), ...processors.flatMap((one) => checkByProcessor(one, profile))];
}

let defaults;
function compile(rules, layers) {
  const reference = new Reference(...layers);
  return { reference, toInstance: compileRules(rules, reference) };
}

/** Runs records (MARC records, or IncomingRecords) through a profile, on top of what an earlier run stored. */
export async function importInMemory(profileJson, records, earlier?, options = {}) {
  const { rules = DEFAULT_RULES, reference = [], protections = [], processors = BUILT_IN_PROCESSORS } = options;
  const problems = problemsOf(profileJson, processors);
  if (problems.length > 0) throw new Error(problems.map(({ code, message }) => `${code} ${message}`).join('\n'));
  const { profile } = readProfile(profileJson);
  const compiled =
    rules === DEFAULT_RULES && reference.length === 0 ? (defaults ??= compile(rules, [])) : compile(rules, reference);
  const library = { ...compiled, protections };
  const plan = new Plan(profile, library, processors, new Date('2026-03-04T05:06:07.800Z'));
  const shelf = earlier?.shelf ?? new Entities();
  const named = (type) => processors.find((one) => one.type === type);
  const loader = new Loader(shelf, () => undefined);
  const ask = async (request) => copy(await answer(named(request.processor), { plan, loader, ask }, copy(request)));
  const outcomes = [];
  const commit = async (finished) => {
    for (let turns = options.commitTurns ?? 0; turns > 0; turns--) await nextTurn();
    for (const { outcome, steps, problem, changes } of finished) {
      outcomes.push({ outcome, steps, problem });
      for (const change of changes) shelf.stored.set(`${change.kind} ${change.entity.id}`, copy(change));
    }
    return finished.length;
  };
  const context = { jobExecutionId: 'job', chunkId: 'chunk', userId: 'user', tenantId: 'tenant', okapiHeaders: {} };
  const open = (incoming) => ({ incoming, close: (ending) => ending });
  await runInOrder(
    {
      processor: named(leadingDomain(profile, processors)),
      plan,
      shelf,
      ask,
      open,
      commit,
      width: options.width ?? 250,
    },
    records.map((record, i) => ({
      context: { ...context, recordId: `record ${i + 1}` },
      record: record.recordType ? record : { recordType: 'MARC_BIBLIOGRAPHIC', marc: record },
      baggage: {},
    })),
  );
  return { shelf, outcomes, all: (name) => shelf.all({ name }) };
}
