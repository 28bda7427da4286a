import { randomUUID } from 'node:crypto';
import { basename } from 'node:path';
import { Assets } from '../../activities/import/assets';
import { JOB_FORMAT, type JobDocument, Jobs } from '../../activities/import/jobs';
import { Uploads } from '../../activities/import/uploads';
import { messageOf, TidemarkError } from '../../domain/errors';
import { DEFAULT_INVOICE_PROFILE } from '../../domain/import/invoices/default';
import { userIdOf } from '../../domain/import/user';
import { DEFAULT_PROFILE } from '../../domain/import/profile/default';
import type { Profile } from '../../domain/import/profile/types';
import { jobErrors } from '../../domain/import/run/errors';
import { NO_TOTALS } from '../../domain/import/run/outcome';
import { leadingDomain, takenTypes } from '../../domain/import/run/plan';
import { JOB_PROFILE_TYPE } from '../../domain/names';
import { callerOf, checkProfile, domainsOf, problemsText } from '../../platform/import/profiles';
import { supportsTransactions } from '../../platform/mongo/connection';
import type { Handler } from '../action';
import { detached, type Launch, start } from '../runs/start';
import { currentUser, type Session } from '../session';
import { currentSetting } from '../settings/index';
import { type LibraryOptions, readJsonFile, readLibrary, type TenantOption } from './inputs';
import { sample } from './sample';
import { followJob, launchOf } from './wait';

interface RunOptions extends LibraryOptions, TenantOption {
  profile?: string;
  profileName?: string;
  user?: string;
  dryRun?: boolean;
  detach?: boolean;
}

export const run: Handler<RunOptions> = async (session, [path = ''], options) => {
  const { config, connections } = session;
  const caller = callerOf(config, options.tenant);
  const library = await readLibrary(config, options);
  const { recordTypes, bytes } = await sample(path);
  const { snapshot, origin, storedProfile } = await chooseProfile(session, options, recordTypes);
  const { profile, problems, warnings } = await checkProfile(config, caller, snapshot);
  if (!profile) throw new TidemarkError('BAD_INPUT', problemsText(origin, problems));
  refuseUnsuitable(path, recordTypes, profile);
  for (const warning of warnings) session.progress.note(`Warning: ${warning}`);

  const [db] = await Promise.all([connections.mongo(), connections.temporal()]);
  if (!(await supportsTransactions(db))) {
    throw new TidemarkError(
      'BAD_CONFIG',
      "An import writes each record's changes in a transaction, so MongoDB must be a replica set. One member is enough.",
    );
  }
  const [assets, domains, userName] = [new Assets(db), domainsOf(config), options.user ?? currentUser()];
  const [profileAsset, libraryAsset] = await Promise.all([assets.put(snapshot), assets.put(library)]);
  const job: JobDocument = {
    _id: randomUUID(),
    format: JOB_FORMAT,
    deployment: session.deployment,
    status: 'FILE_UPLOADED',
    open: true,
    fileName: basename(path),
    profile: { id: profile.id, name: profile.name },
    ...(storedProfile && { storedProfile }),
    assets: { profile: profileAsset, library: libraryAsset },
    domains,
    lead: leadingDomain(profile, domains),
    ...caller,
    userId: userIdOf(userName),
    userName,
    flow: config['tidemark.import.flow'],
    dryRun: options.dryRun === true,
    chunkSize: config['tidemark.import.chunk-size'],
    replyTimeoutMs: config['tidemark.import.reply-timeout'],
    total: 0,
    totals: NO_TOTALS,
    head: 0,
    finished: {},
    heard: 0,
    startedDate: new Date(),
  };
  const launch = await submit(session, job, bytes);
  if (!options.detach) return followJob(session, job._id);
  const { json, text } = await detached(session, launch);
  return { json: { ...(json as object), jobExecutionId: job._id }, text };
};

async function chooseProfile(
  session: Session,
  { profile: path, profileName: name }: RunOptions,
  recordTypes: string[],
): Promise<{ snapshot: unknown; origin: string } & Pick<JobDocument, 'storedProfile'>> {
  if (path !== undefined) return { snapshot: await readJsonFile(path), origin: path };
  if (name !== undefined) {
    const { payload, version } = await currentSetting(session, JOB_PROFILE_TYPE, name);
    return { snapshot: payload, origin: `${JOB_PROFILE_TYPE}/${name}`, storedProfile: { name, version } };
  }
  const snapshot = recordTypes.includes('EDIFACT_INVOICE') ? DEFAULT_INVOICE_PROFILE : DEFAULT_PROFILE;
  return { snapshot, origin: 'The default profile' };
}

/** A file that is wrong from its start is not worth a job. Other records of the wrong kind fail one by one. */
function refuseUnsuitable(path: string, recordTypes: string[], profile: Profile): void {
  const [wanted, [found]] = [takenTypes(profile), recordTypes];
  if (found === undefined || wanted.length === 0 || recordTypes.some((type) => wanted.includes(type))) return;
  throw new TidemarkError(
    'BAD_INPUT',
    `${path}: ${jobErrors.wrongRecordType({ found, wanted: wanted.join(' or ') }).message}`,
  );
}

async function submit(session: Session, job: JobDocument, bytes: AsyncIterable<Buffer>): Promise<Launch> {
  const db = await session.connections.mongo();
  const uploads = new Uploads(db);
  await uploads.put(job._id, bytes, session.signal).catch(async (error: unknown) => {
    await uploads.remove(job._id);
    throw error;
  });
  await new Jobs(db).create(job);
  const launch = launchOf(session, db.databaseName, job);
  await start(session, launch).catch((error: unknown) => {
    const remedy = `It may have started all the same. Run \`tidemark import wait ${job._id}\`, which starts it at most once.`;
    throw new TidemarkError('SERVER_UNAVAILABLE', `Temporal did not confirm the job (${messageOf(error)}). ${remedy}`);
  });
  return launch;
}
