import { realpath, stat } from 'node:fs/promises';
import { dirname, extname, isAbsolute, join } from 'node:path';
import { messageOf, TidemarkError } from '../../../domain/errors';
import { readTextFile } from '../../text-file';
import { type Include, type ParsedFile, parseHocon } from './hocon';
import { parseJson } from './json';
import { MAX_CHARACTERS, MAX_FILE_BYTES, MAX_INCLUDES } from './limits';
import { type Place, problemAt, tooLarge } from './problems';
import { resolveTree } from './resolve';
import type { ObjectNode } from './syntax';
import type { ConfigTree } from './tree';
import { parseYaml } from './yaml';

/** A document marker, a list item, or a key that ends its line with a colon. */
const YAML_LINE = /^(---| *- .*| *[\w.-]+: *(#.*)?)$/m;

/** Reads JSON (.json), YAML (.yaml, .yml) or else HOCON, with its includes and substitutions. Fails with BAD_CONFIG. */
export async function readConfigFile(path: string, env: NodeJS.ProcessEnv = process.env): Promise<ConfigTree> {
  if (path === '') throw new TidemarkError('BAD_CONFIG', 'The path of the config file is empty. Name a file.');
  return resolveTree(await new Loader().load(path, [], [await identityOf(path)]), env);
}

class Loader {
  private includes = 0;
  private characters = 0;

  async load(path: string, scope: string[], ancestors: string[], includedAt?: Place): Promise<ObjectNode> {
    const text = await readTextFile(path, { maxBytes: MAX_FILE_BYTES }).catch((error: unknown) => {
      if (includedAt) throw problemAt(includedAt, `cannot include ${messageOf(error)}`);
      throw new TidemarkError('BAD_CONFIG', messageOf(error), { cause: error });
    });
    // This is what a failed copy or template leaves, and the defaults may delete more than the lost settings did.
    if (text.trim() === '')
      throw new TidemarkError('BAD_CONFIG', `${path} is empty. If you mean that, put a comment in it.`);
    this.characters += text.length;
    if (this.characters > MAX_CHARACTERS) throw tooLarge(includedAt ?? { source: path });
    const { root, includes } = await parse(text, path, scope);
    for (const include of includes) await this.fill(include, path, ancestors);
    return root;
  }

  private async fill({ file, scope, content }: Include, includer: string, ancestors: string[]): Promise<void> {
    const { place } = content;
    if (++this.includes > MAX_INCLUDES) {
      throw problemAt(place, `the config has more than ${MAX_INCLUDES} includes. Combine some of the files.`);
    }
    const path = isAbsolute(file) ? file : join(dirname(includer), file);
    const identity = await identityOf(path);
    if (ancestors.includes(identity)) throw problemAt(place, `including ${path} forms a cycle. Remove this include.`);
    // A pipe or a terminal would leave the command waiting for input that nobody knows to give.
    const stats = await stat(path).catch(() => undefined);
    if (stats && !stats.isFile()) throw problemAt(place, `cannot include ${path}: it is not a regular file. Name one.`);
    content.entries = (await this.load(path, scope, [...ancestors, identity], place)).entries;
  }
}

/** A pipe has no real path, and a missing file is reported when it is read. */
function identityOf(path: string): Promise<string> {
  return realpath(path).catch(() => path);
}

async function parse(text: string, path: string, scope: string[]): Promise<ParsedFile> {
  const extension = extname(path).toLowerCase();
  if (extension === '.json') return { root: parseJson(text, path, scope), includes: [] };
  if (extension === '.yaml' || extension === '.yml') return { root: await parseYaml(text, path, scope), includes: [] };
  try {
    return parseHocon(text, path, scope);
  } catch (error) {
    if (!YAML_LINE.test(text)) throw error;
    const hint = 'The file was read as HOCON but looks like YAML; if it is, end its name in .yaml.';
    throw new TidemarkError('BAD_CONFIG', `${messageOf(error)} ${hint}`);
  }
}
