import type { Ajv, ErrorObject, Options, ValidateFunction } from 'ajv';
import { messageOf, TidemarkError } from '../../domain/errors';
import { JOB_PROFILE_TYPE } from '../../domain/names';
import { MAX_JSON_BYTES, parseExactJson } from '../../domain/settings/json';
import { Refusal } from '../../domain/settings/refusal';
import { closest } from '../../domain/spelling';
import type { Config } from '../config/keys';
import { profileComplaint } from '../import/index';
import { readTextFile } from '../text-file';

export async function readJson(path: string): Promise<unknown> {
  return parseExactJson(await readTextFile(path, { maxBytes: MAX_JSON_BYTES }), path);
}

const AJV: Options = { strict: false, logger: false, allErrors: true, ownProperties: true, multipleOfPrecision: 6 };
const MAX_ERRORS_SHOWN = 10;

/** The types of setting that the config declares. A schema is read when it is first needed. */
export class SettingTypes {
  private readonly declared: Config['tidemark.settings.types'];
  private readonly validators = new Map<string, Promise<ValidateFunction>>();

  constructor(private readonly config: Config) {
    this.declared = config['tidemark.settings.types'];
  }

  get names(): string[] {
    return [...this.declared.keys()];
  }

  require(name: string): { approval: boolean; history: boolean; schema?: string | object } {
    const type = this.declared.get(name);
    if (type) return type;
    const shown = name.slice(0, 64);
    const guess = closest(shown, this.names);
    const how = `it as tidemark.settings.types.${shown} in the config.`;
    const remedy = guess ? `Did you mean ${guess}? If not, declare ${how}` : `Declare ${how}`;
    throw new Refusal('absent', `There is no setting type "${shown}". ${remedy}`);
  }

  /** Shows a broken schema at the start, and not with the first request. */
  async compileAll(): Promise<void> {
    for (const name of this.names) await this.validator(name);
  }

  async validate(name: string, payload: unknown): Promise<void> {
    const complaint = name === JOB_PROFILE_TYPE && (await profileComplaint(this.config, payload));
    if (complaint) throw new Refusal('invalid', complaint);
    const validate = await this.validator(name);
    if (!validate || validate(payload)) return;
    throw new Refusal(
      'invalid',
      `The payload does not fit the schema of ${name}: ${describeErrors(validate.errors ?? [])}.`,
    );
  }

  private validator(name: string): Promise<ValidateFunction> | undefined {
    const { schema } = this.require(name);
    if (schema === undefined) return undefined;
    const compiled =
      this.validators.get(name) ??
      compile(schema).catch((error: unknown) => {
        throw new TidemarkError(
          'BAD_CONFIG',
          `tidemark.settings.types.${name}.schema cannot be used: ${messageOf(error)}`,
        );
      });
    this.validators.set(name, compiled);
    return compiled;
  }
}

async function compile(source: string | object): Promise<ValidateFunction> {
  const schema = typeof source === 'string' ? await readJson(source) : source;
  if (typeof schema !== 'object' || schema === null || Array.isArray(schema))
    throw new Error('it is not a JSON object.');
  // An asynchronous validator answers with a promise, which would pass for a yes.
  const { $schema, ...rest } = { ...schema, $async: false } as Record<string, unknown>;
  // The config splits a key at its dots, which only the unknown keywords that this leaves can show.
  const options = { ...AJV, strictSchema: typeof source !== 'string' };
  const ajv = new (await ajvFor(typeof $schema === 'string' ? $schema : 'draft-07'))(options);
  (await import('ajv-formats')).default.default(ajv);
  return ajv.compile(rest);
}

async function ajvFor(draft: string): Promise<typeof Ajv> {
  if (draft.includes('2020-12')) return (await import('ajv/dist/2020.js')).Ajv2020;
  if (draft.includes('2019-09')) return (await import('ajv/dist/2019.js')).Ajv2019;
  if (/draft-0[67]/.test(draft)) return (await import('ajv')).Ajv;
  throw new Error(`its $schema is ${draft}. Use draft-07, 2019-09 or 2020-12.`);
}

type SchemaError = Pick<ErrorObject, 'instancePath' | 'message' | 'params'>;

export function describeErrors(errors: SchemaError[]): string {
  return errors.slice(0, MAX_ERRORS_SHOWN).map(describeError).join('; ');
}

function describeError({ instancePath, message, params }: SchemaError): string {
  const detail: unknown = params.additionalProperty ?? params.unevaluatedProperty ?? params.allowedValues;
  const text = `${instancePath || 'it'} ${message}${detail === undefined ? '' : ` (${JSON.stringify(detail)})`}`;
  return text.slice(0, 300);
}
