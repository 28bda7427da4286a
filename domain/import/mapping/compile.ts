import { ImportError, type Problem } from '../problems';
import type { MappingField, MappingProfile } from '../profile/types';
import { mappingErrors } from './errors';
import { type Expression, parseExpression, type Place, type Term, varies } from './expression';
import { type Target, typesOf, type ValueType, withoutRoot } from './target';
import { Converter } from './values';

interface RuleBase {
  /** Without the root. */
  path: string;
  /** The way from the entity, or from the list entry. Empty for the entry of a list of plain values. */
  keys: string[];
}

export interface ValueRule extends RuleBase {
  expression: Expression;
  isText: boolean;
  varies: boolean;
  required: boolean;
  converter: Converter;
}

export interface ListRule extends RuleBase {
  action: NonNullable<MappingField['repeatableFieldAction']>;
  /** Each group of rules gives entries. */
  groups: Rule[][];
}

export type Rule = ValueRule | ListRule;

const BOOLEAN_ACTIONS: Record<string, string | undefined> = { ALL_TRUE: 'true', ALL_FALSE: 'false' };
const FORM_DEFAULTS = ['percentage', 'amount', 'false'];

function valueOf({ booleanFieldAction, value }: MappingField): string {
  const text = BOOLEAN_ACTIONS[booleanFieldAction ?? ''] ?? value.trim();
  return text === '""' ? '' : text;
}

/** FOLIO exports every field of its form, most of them empty. */
function isFilled(field: MappingField): boolean {
  return valueOf(field) !== '' || field.repeatableFieldAction === 'DELETE_EXISTING' || groupsOf(field).length > 0;
}

/** Without the rows that hold only what the form puts there by itself. */
function groupsOf({ subfields }: MappingField): MappingField[][] {
  const isChosen = (field: MappingField): boolean => isFilled(field) && !FORM_DEFAULTS.includes(valueOf(field));
  return subfields.map(({ fields }) => fields).filter((fields) => fields.some(isChosen));
}

export function valueRules(rules: Rule[]): ValueRule[] {
  return rules.flatMap((rule) => ('groups' in rule ? valueRules(rule.groups.flat()) : [rule]));
}

/** Reads a mapping profile's fields into rules, and collects all that is wrong with them. */
export class Compiler {
  readonly problems: Problem[] = [];
  readonly rules: Rule[];
  private readonly types: Map<string, ValueType>;
  private readonly isEdifact: boolean;

  constructor(
    private readonly mapping: MappingProfile,
    private readonly target: Target,
  ) {
    this.types = typesOf(target);
    this.isEdifact = mapping.incomingRecordType === 'EDIFACT_INVOICE';
    this.rules = this.rulesOf(mapping.fields, '');
    const filled = mapping.fields.filter(isFilled).map(({ path }) => withoutRoot(path, target));
    for (const path of target.required?.filter((one) => !filled.includes(one)) ?? []) {
      const place = { mapping: mapping.name, path: `${[target.root].flat()[0]}.${path}` };
      this.problems.push(mappingErrors.unmapped(place).problem);
    }
  }

  private rulesOf(fields: MappingField[], parent: string): Rule[] {
    return fields.filter(isFilled).flatMap((field) => {
      try {
        return [this.ruleOf(field, parent)];
      } catch (error) {
        if (!(error instanceof ImportError)) throw error;
        this.problems.push(error.problem);
        return [];
      }
    });
  }

  private ruleOf(field: MappingField, parent: string): Rule {
    const place = { mapping: this.mapping.name, path: field.path || field.name };
    const given = withoutRoot(field.path, this.target) ?? '';
    const path = field.subfields.length > 0 && this.isList(`${given}[]`) ? `${given}[]` : given;
    const isEntry = parent !== '' && path === parent;
    const inside = parent === '' || isEntry || path.startsWith(`${parent}.`);
    const keys = isEntry ? [] : path.slice(parent ? parent.length + 1 : 0).split('.');
    if (!inside || keys.slice(0, -1).some((key) => key.endsWith('[]'))) throw mappingErrors.unknownPath(place);
    if (!isEntry && this.isList(path)) {
      return { path, keys: keys.map((key) => key.replace('[]', '')), ...this.listOf(field, path, place) };
    }
    const type = this.types.get(path);
    if (!type) throw mappingErrors.unknownPath(place);
    if (valueOf(field) === '' || groupsOf(field).length > 0) {
      throw mappingErrors.misplaced({ ...place, part: 'subfields or a list action', reason: 'it holds one value' });
    }
    return { path, keys, ...this.valueRuleOf(field, type, place) };
  }

  private isList(path: string): boolean {
    return path.endsWith('[]') && [...this.types.keys()].some((known) => known.startsWith(path));
  }

  private listOf(field: MappingField, path: string, place: Place): Omit<ListRule, keyof RuleBase> {
    const value = valueOf(field);
    const { repeatableFieldAction: action = 'EXTEND_EXISTING' } = field;
    if (action === 'DELETE_EXISTING' || value.toUpperCase() === '###REMOVE###') {
      return { action: 'DELETE_EXISTING', groups: [] };
    }
    if (value !== '' && !this.types.has(path)) {
      throw mappingErrors.misplaced({ ...place, part: value, reason: 'its entries are filled through subfields' });
    }
    const own = value === '' ? [] : [{ ...field, subfields: [] }];
    const groups = [own, ...groupsOf(field)].map((fields) => this.rulesOf(fields, path));
    return { action, groups: this.types.has(path) ? groups.flat().map((rule) => [rule]) : groups };
  }

  private valueRuleOf(field: MappingField, type: ValueType, place: Place): Omit<ValueRule, keyof RuleBase> {
    const value = valueOf(field);
    const isBare = (type.is === 'choice' || type.is === 'boolean') && /^(?!LDR$)[a-z][a-z ]*$/i.test(value);
    const expression = parseExpression(isBare ? `"${value}"` : value, place);
    const converter = new Converter(type, field.acceptedValues, place, this.isEdifact);
    for (const terms of expression) {
      for (const term of terms) {
        const fault = this.faultOf(term, terms.length);
        if (fault) throw mappingErrors.misplaced({ ...place, ...fault });
      }
      const [first] = terms;
      if (terms.length === 1 && first?.is === 'constant' && first.text.trim()) converter.plain(first.text.trim());
    }
    return {
      expression,
      converter,
      isText: type.is === 'text',
      varies: expression.flat().some(varies),
      required: field.required === true,
    };
  }

  private faultOf(term: Term, joined: number): { part: string; reason: string } | undefined {
    if (term.is === 'remove' && joined > 1) return { part: '###REMOVE###', reason: 'it cannot be joined to text' };
    if (term.is === 'lookup' && !this.target.lookups?.includes(term.name)) {
      const known = this.target.lookups?.map((name) => `{${name}}`).join(', ');
      return {
        part: `{${term.name}}`,
        reason: known ? `only ${known} can stand there` : 'it has no linked order line',
      };
    }
    if ('tag' in term && (term.is === 'segment') !== this.isEdifact) {
      const part = `the ${term.is === 'segment' ? 'EDIFACT segment' : 'MARC field'} ${term.tag}`;
      return { part, reason: `it reads ${this.mapping.incomingRecordType} records` };
    }
    return undefined;
  }
}
