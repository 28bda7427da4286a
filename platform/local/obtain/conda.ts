import { join } from 'node:path';
import { DOWNLOAD_TIMEOUT_MS, findOnPath, run } from '../commands';
import type { Context } from '../context';
import { cachedFolder } from './cache';
import { missing } from './missing';
import type { CondaPackage } from './pins';

/** Returns the path of a program in a conda-forge package, installing it through the user's micromamba on first use. */
export async function programFromConda(context: Context, pinned: CondaPackage, command: string): Promise<string> {
  const { env, report } = context;
  const { name, version } = pinned;
  const folderName = `${name}-${version}-${process.platform}-${process.arch}`;
  const folder = await cachedFolder(context, folderName, async ({ content, scratch }) => {
    const micromamba = await findOnPath('micromamba', env);
    if (!micromamba) throw missing(`Downloading ${name} ${version} needs micromamba. Install it and put it on PATH.`);
    report(`Downloading ${command} (${name} ${version}) from conda-forge`);
    // The programs find their libraries by relative paths, so the finished environment can be moved.
    const places = [`--prefix=${join(content, 'env')}`, `--root-prefix=${join(scratch, 'root')}`];
    const channel = ['--override-channels', '--channel=conda-forge'];
    const args = ['create', '--yes', '--quiet', ...places, ...channel, `${name}==${version}`];
    const { ok, output } = await run(micromamba, args, { env, timeoutMs: DOWNLOAD_TIMEOUT_MS });
    if (!ok)
      throw missing(`micromamba could not install ${name} ${version}. Check the network and ~/.condarc.`, output);
  });
  return join(folder, 'env', 'bin', command);
}
