import { TidemarkError } from '../../../domain/errors';
import { fromJava, toJava } from '../../../domain/replica/java/index';
import { type Answer, API_VERSION, type Args, EXCEPTIONS, JAVA_RESULTS } from '../../../domain/replica/methods';
import type { Received } from '../../../domain/parts';
import { errorOf, HEADERS, refusalOf, type Role } from './bus';
import { pulsing, type Request } from './server';

export type Handlers<Methods> = {
  [Name in keyof Methods]: (args: Args<Methods[Name]>, request: Request) => Promise<Answer<Methods[Name]>>;
};

/** The message of a call. With a body, the arguments move to a header. */
export function callOf(method: string, args: object, body?: Buffer): Pick<Received, 'value' | 'headers'> {
  const headers = { [HEADERS.method]: method, [HEADERS.version]: API_VERSION };
  if (body) return { value: body, headers: { ...headers, [HEADERS.args]: JSON.stringify(args) } };
  return { value: Buffer.from(JSON.stringify(args)), headers };
}

export function throwIfException({ headers, value }: Received): void {
  if (headers[HEADERS.reply] !== 'exception') return;
  const { code, message } = parsed(value.toString()) as { code: string; message: string };
  throw errorOf(code, message);
}

/** Throws what the other side threw. Undefined for any other answer than the result. */
export function resultOf(method: string, answer: Received): { result: unknown } | undefined {
  const { headers, value } = answer;
  throwIfException(answer);
  if (headers[HEADERS.reply] !== 'result') return undefined;
  const javaClass = JAVA_RESULTS[method];
  return { result: javaClass ? fromJava(javaClass, value) : parsed(value.toString()) };
}

/**
 * Runs the method that a request names, and answers with its result or its exception. `vouch` may still refuse the
 * result. Returns whether there was one.
 */
export async function dispatch<Methods>(
  { log }: Role,
  request: Request,
  handlers: Handlers<Methods>,
  { answers, pulse, vouch }: { answers: string; pulse: boolean; vouch?: (args: unknown) => Promise<void> },
): Promise<boolean> {
  const method = request.headers[HEADERS.method] ?? '';
  const answer = (reply: string, value: Buffer): Promise<void> =>
    request.answer(answers, [value], { [HEADERS.reply]: reply });
  const run = async (): Promise<Buffer> => {
    if (!request.intact) throw new TidemarkError('DAMAGED_DATA', 'The request was damaged on its way.');
    if (!Object.hasOwn(handlers, method) || request.headers[HEADERS.version] !== API_VERSION) {
      throw new TidemarkError('NEWER_FORMAT', `There is no method ${method} of that version. Upgrade every role.`);
    }
    const args = parsed(request.headers[HEADERS.args] ?? request.value.toString());
    const result = await handlers[method as keyof Methods](args as never, request);
    await vouch?.(args);
    const javaClass = JAVA_RESULTS[method];
    return javaClass ? toJava(javaClass, result as never) : Buffer.from(JSON.stringify(result));
  };
  let result: Buffer;
  try {
    result = await (pulse ? pulsing(request, () => answer('working', Buffer.alloc(0)), run()) : run());
  } catch (error) {
    request.signal.throwIfAborted();
    const refusal = refusalOf(error);
    log.warn({ method, requestId: request.id, code: refusal.code, cause: refusal.message }, 'A request failed');
    await answer('exception', Buffer.from(JSON.stringify({ exception: EXCEPTIONS[method], ...refusal })));
    return false;
  }
  await answer('result', result);
  return true;
}

function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    throw new TidemarkError('DAMAGED_DATA', 'A message that should be JSON is not.');
  }
}
