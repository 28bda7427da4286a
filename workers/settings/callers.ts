import { isUtf8 } from 'node:buffer';
import type { IncomingHttpHeaders } from 'node:http';
import { Refusal } from '../../domain/settings/refusal';
import { sha256 } from '../../domain/sha256';
import type { Config } from '../../platform/config';
import type { Right } from '../../platform/settings/keys';
import { isLoopback } from '../../platform/settings/settings';

export const USER_HEADER = 'x-tidemark-user';

/** Returns the caller's name, or refuses the request. */
export type Identify = (headers: IncomingHttpHeaders, right: Right) => string;

export function callers(config: Config): Identify {
  // Looking up a hash takes a time that says nothing of any token.
  const users = new Map(
    [...config['tidemark.settings.http.users']].map(([key, { name = key, token, rights }]) => [
      sha256(token),
      { name, rights },
    ]),
  );
  if (users.size === 0) return localCaller;
  return ({ authorization = '' }, right) => {
    const user = users.get(sha256(/^Bearer +(\S+)$/i.exec(authorization)?.[1] ?? ''));
    if (!user)
      throw new Refusal('unknown', 'Send a token of tidemark.settings.http.users as "Authorization: Bearer TOKEN".');
    if (!user.rights.includes(right)) throw new Refusal('forbidden', `${user.name} lacks the right to ${right}.`);
    return user.name;
  };
}

/** A web page can reach loopback too, but only under its own host name or without a header of ours. */
const localCaller: Identify = (headers, right) => {
  if (!isLoopback((headers.host ?? '').replace(/:\d+$/, ''))) {
    throw new Refusal('forbidden', 'Without tokens, this API answers only under a loopback name such as 127.0.0.1.');
  }
  // Node reads headers as Latin-1.
  const user = Buffer.from(String(headers[USER_HEADER] ?? ''), 'latin1');
  if (user.length > 0 || right === 'read') return user.toString(isUtf8(user) ? 'utf8' : 'latin1');
  throw new Refusal('unknown', 'Name yourself in the header X-Tidemark-User.');
};
