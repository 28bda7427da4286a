import { resolve } from 'node:path';
import { findOnPath, run } from '../commands';
import type { Context } from '../context';
import { missing } from './missing';
import { MIN_JAVA_VERSION } from './pins';

/** The first Java that is new enough for Kafka, from JAVA_HOME or PATH. */
export async function findJava({ env }: Context): Promise<string> {
  let found = 'none was found';
  for (const java of [env.JAVA_HOME && resolve(env.JAVA_HOME, 'bin', 'java'), await findOnPath('java', env)]) {
    if (!java) continue;
    const version = javaVersionIn((await run(java, ['-version'], { env })).output);
    if (version === undefined) continue;
    if (version >= MIN_JAVA_VERSION) return java;
    found = `${java} is Java ${version}`;
  }
  throw missing(
    `Kafka needs Java ${MIN_JAVA_VERSION} or later, and ${found}. ` +
      'Install one (apt install default-jre-headless, or brew install openjdk) and put it on PATH or in JAVA_HOME.',
  );
}

/** Java 8 and earlier call themselves 1.x. */
function javaVersionIn(output: string): number | undefined {
  const major = /version "(?:1\.)?(\d+)/.exec(output)?.[1];
  return major === undefined ? undefined : Number(major);
}
