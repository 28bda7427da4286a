import { rulesErrors } from './errors';
import { Call, type Place, type Step, type Transform } from './functions/call';
import { LOOKUP_FUNCTIONS } from './functions/lookups';
import { TEXT_FUNCTIONS } from './functions/text';
import type { Reference } from './reference';
import type { Condition, Rule } from './schema';

/** The rules being compiled. */
export interface Source {
  tag: string;
  reference: Reference;
}

const FUNCTIONS = new Map(Object.entries({ ...TEXT_FUNCTIONS, ...LOOKUP_FUNCTIONS }));

const unchanged: Transform = (value) => value;

export function asTransform(step: Step): Transform {
  return typeof step === 'string' ? () => step : step;
}

/** Each rule passes its result to the next, until one with a constant has its conditions met. */
export function compileTransform(rules: Rule[], source: Source): Step {
  const [first] = rules;
  if (!first) return unchanged;
  const compares = first.conditions.some(({ value }) => value !== undefined);
  if (rules.length === 1 && !compares) {
    const steps = first.conditions.map((condition) => compileCondition(condition, source));
    return first.value ?? chain(steps);
  }
  const attempts = rules.map((rule) => ({ constant: rule.value, attempt: compileAttempt(rule, source) }));
  return (original, place) => {
    let value = original;
    for (const { constant, attempt } of attempts) {
      const result = attempt(value, place);
      if (result !== undefined && constant !== undefined) return constant;
      value = result ?? original;
    }
    return value;
  };
}

/** Gives nothing when a condition is not met. In a rule with a constant, every condition tests the same value. */
function compileAttempt(rule: Rule, source: Source): (value: string, place: Place) => string | undefined {
  const tests = rule.conditions.map((condition) => ({
    wanted: condition.value,
    run: asTransform(compileCondition(condition, source)),
  }));
  return (given, place) => {
    let value = given;
    for (const { wanted, run } of tests) {
      const result = run(value, place);
      if (wanted !== undefined && result !== wanted) return undefined;
      if (rule.value === undefined) value = result;
    }
    return value;
  };
}

function compileCondition({ type, parameter, LDR }: Condition, { tag, reference }: Source): Step {
  const call = new Call(tag, parameter, reference);
  const functions = type.split(',').map((name) => {
    const make = FUNCTIONS.get(name.trim().toLowerCase());
    if (!make) throw rulesErrors.unknownFunction({ tag, name: name.trim() });
    return make;
  });
  const steps = functions.map((make) => make(call));
  call.refuseUnreadParameters();
  return chain(LDR ? [(_, { leader }) => leader, ...steps] : steps);
}

function chain(steps: Step[]): Step {
  const last = steps.at(-1) ?? unchanged;
  if (steps.length < 2 || typeof last === 'string') return last;
  const transforms = steps.map(asTransform);
  return (given, place) => {
    let value = given;
    for (const transform of transforms) value = transform(value, place);
    return value;
  };
}
