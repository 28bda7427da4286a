import { callerOf, checkProfile, problemsText } from '../../platform/import/profiles';
import type { Handler } from '../action';
import { lines } from '../output';
import { type LibraryOptions, readJsonFile, readLibrary, type TenantOption } from './inputs';

export const validate: Handler<LibraryOptions & TenantOption> = async ({ config }, [path = ''], options) => {
  const snapshot = await readJsonFile(path);
  await readLibrary(config, options);
  const { profile, problems, warnings } = await checkProfile(config, callerOf(config, options.tenant), snapshot);
  const text = lines(
    profile ? `"${profile.name}" is valid.` : problemsText(path, problems),
    ...warnings.map((one) => `Warning: ${one}`),
  );
  return { json: { valid: profile !== undefined, errors: problems, warnings }, text, refused: !profile };
};
