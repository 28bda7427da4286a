import { readdir, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { DOWNLOAD_TIMEOUT_MS, findOnPath, run } from '../commands';
import type { Context } from '../context';
import { cachedFolder } from './cache';
import { missing } from './missing';
import { KAFKA_VERSION, MAVEN_DEPENDENCY_PLUGIN_VERSION, SLF4J_VERSION } from './pins';

const POM = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>tidemark</groupId>
  <artifactId>local-kafka</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>${KAFKA_VERSION}</version>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId><artifactId>slf4j-simple</artifactId><version>${SLF4J_VERSION}</version>
    </dependency>
  </dependencies>
</project>
`;

/** Returns a folder of Kafka's jars: those of KAFKA_HOME, else the pinned ones through the user's own Maven. */
export async function obtainKafkaJars(context: Context): Promise<string> {
  const { env, report } = context;
  if (env.KAFKA_HOME) {
    const libs = resolve(env.KAFKA_HOME, 'libs');
    if (await holdsKafka4(libs)) return libs;
    report(`Passing over KAFKA_HOME, because ${libs} does not hold Kafka 4`);
  }
  return cachedFolder(context, `kafka-${KAFKA_VERSION}`, async ({ content, scratch }) => {
    const maven = await findOnPath('mvn', env);
    if (!maven) {
      throw missing(
        'Downloading Kafka needs Maven. Install it (apt install maven, or brew install maven), ' +
          'or set KAFKA_HOME to an unpacked Kafka 4.',
      );
    }
    report(`Downloading Kafka ${KAFKA_VERSION} with Maven`);
    await writeFile(join(scratch, 'pom.xml'), POM);
    const goal = `org.apache.maven.plugins:maven-dependency-plugin:${MAVEN_DEPENDENCY_PLUGIN_VERSION}:copy-dependencies`;
    const args = ['--batch-mode', '--quiet', goal, '-DincludeScope=runtime', `-DoutputDirectory=${content}`];
    const { ok, output } = await run(maven, args, { env, cwd: scratch, timeoutMs: DOWNLOAD_TIMEOUT_MS });
    if (!ok) throw missing("Maven could not download Kafka. Check the network and Maven's settings.xml.", output);
  });
}

async function holdsKafka4(libs: string): Promise<boolean> {
  const jars = await readdir(libs).catch(() => []);
  return jars.some((jar) => /^kafka_[\d.]+-4\..*\.jar$/.test(jar));
}
