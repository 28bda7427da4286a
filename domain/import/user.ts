import { sha256 } from '../sha256';
import { isUuid } from '../uuid';

/** FOLIO's user ids are UUIDs, so a name is given one that is always the same. */
export function userIdOf(user: string): string {
  if (isUuid(user)) return user.toLowerCase();
  return sha256(`user ${user}`).replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-5$3-8$4-$5');
}
