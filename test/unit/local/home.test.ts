import { existsSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { homeDirectory, readLocalEndpoints, startLocalServers, stopLocalServers } from '../../../platform/local';
import { cacheDirectory } from '../../../platform/local/folders';
import { useTemporaryFolder } from './temporary-folder';

const folder = useTemporaryFolder();

it.each([
  [{ TIDEMARK_HOME: 'here', XDG_DATA_HOME: '/data' }, resolve('here')],
  [{ TIDEMARK_HOME: '', XDG_DATA_HOME: '/data' }, '/data/tidemark'],
  [{ XDG_DATA_HOME: 'relative' }, join(homedir(), '.local/share/tidemark')],
])('finds the home of %j', (env, expected) => {
  expect(homeDirectory(env)).toBe(expected);
});

it.each([
  [{ TIDEMARK_CACHE: '/mine', XDG_CACHE_HOME: '/cache' }, '/mine'],
  [{ XDG_CACHE_HOME: '/cache' }, '/cache/tidemark'],
  [{ TIDEMARK_HOME: '/data' }, join(homedir(), '.cache/tidemark')],
])('finds the cache of %j', (env, expected) => {
  expect(cacheDirectory(env)).toBe(expected);
});

it('has no endpoints and nothing to stop in a home that was never started', async () => {
  const home = join(folder.path, 'absent');
  expect(await readLocalEndpoints(home)).toBeUndefined();
  expect(await stopLocalServers({ home })).toEqual({ stopped: [] });
  expect(existsSync(home)).toBe(false);
});

it.each([
  ['{"format":2}', 'NEWER_FORMAT'],
  ['{"format":1', 'DAMAGED_DATA'],
  ['{"format":1,"started":true,"ports":{},"processes":{"mongo":{"pid":0,"birth":"","ready":true}}}', 'DAMAGED_DATA'],
])('refuses the state %s', async (text, code) => {
  writeFileSync(join(folder.path, 'servers.json'), text);
  await expect(readLocalEndpoints(folder.path)).rejects.toMatchObject({ code });
});

it('refuses a home that is a file', async () => {
  const home = join(folder.path, 'file');
  writeFileSync(home, '');
  await expect(startLocalServers({ home })).rejects.toMatchObject({ code: 'BAD_CONFIG' });
});
