import { join } from 'node:path';
import { ESLint } from 'eslint';
import ts from 'typescript-eslint';

// The files below do not exist, so the rules that need a compiled project are turned off.
const eslint = new ESLint({ cwd: join(__dirname, '../../..'), overrideConfig: ts.configs.disableTypeChecked });

async function complaints(filePath, clause, source) {
  const [{ messages }] = await eslint.lintText(`${clause} { thing } from '${source}';\n`, { filePath });
  return messages
    .filter(({ ruleId, fatal }) => fatal || ruleId.endsWith('no-restricted-imports'))
    .map((m) => m.message);
}

test.each([
  ['domain/a.ts', 'import', '../platform/log', 'one way'],
  ['platform/purge/a.ts', 'import type', '../../activities/job', 'one way'],
  ['activities/a.ts', 'export', '../workers/host', 'one way'],
  ['workers/a.ts', 'import', '../client', 'one way'],
  ['client/a.ts', 'import', '../workflows/index', 'types of workflows'],
  ['workflows/purge/a.ts', 'import', '../../activities/purge/index', 'types of activities'],
  ['workflows/a.ts', 'import type', '../platform/log', 'only domain/'],
  ['workflows/a.ts', 'import', 'node:fs', 'sandbox'],
  ['activities/purge/a.ts', 'import', '../vault/catalog', 'index file'],
  ['activities/purge/ttl/a.ts', 'import', '../../../domain/archive/window', 'index file'],
])('lint refuses in %s: %s from %s', async (file, clause, source, reason) => {
  expect(await complaints(file, clause, source)).toEqual([expect.stringContaining(reason)]);
});

test.each([
  ['client/a.ts', 'import', '../domain/time'],
  ['workflows/purge/a.ts', 'import type', '../../activities/purge/index'],
  ['workflows/a.ts', 'import', '@temporalio/workflow'],
  ['activities/purge/a.ts', 'import', '../vault/index'],
  ['activities/purge/a.ts', 'import', '../../domain/purge/hours'],
])('lint allows in %s: %s from %s', async (file, clause, source) => {
  expect(await complaints(file, clause, source)).toEqual([]);
});
