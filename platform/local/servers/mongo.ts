import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { MongoClient, type Db } from 'mongodb';
import { codeOf } from '../../../domain/errors';
import { LOOPBACK } from '../loopback';
import { mongoSources } from '../obtain/pins';
import { obtainProgram } from '../obtain/programs';
import type { Server } from './server';

const REPLICA_SET = 'rs0';
const DATA_FOLDER = 'data';
const CONNECT_TIMEOUT_MS = 2000;
const COMMAND_TIMEOUT_MS = 60_000;
const NOT_YET_INITIALIZED = 94;

interface ReplicaSetConfig {
  _id: string;
  members: { _id: number; host: string }[];
}

export const mongo: Server = {
  name: 'mongo',
  title: 'MongoDB',
  portNames: ['mongo'],
  listening: /Waiting for connections/,

  async obtain(context, folder) {
    const program = await obtainProgram(context, mongoSources(), join(folder, DATA_FOLDER));
    return async (ports) => {
      await mkdir(join(folder, DATA_FOLDER), { recursive: true });
      const args = [
        `--replSet=${REPLICA_SET}`,
        `--dbpath=${DATA_FOLDER}`,
        `--bind_ip=${LOOPBACK}`,
        `--port=${ports.mongo}`,
        '--nounixsocket',
        '--wiredTigerCacheSizeGB=2',
        // The release in the wheel lacks the security fixes for compressed messages.
        '--networkMessageCompressors=disabled',
        // By default a stopping member gives clients 15 s to move to another, and there is none.
        '--setParameter=shutdownTimeoutMillisForSignaledShutdown=0',
      ];
      return { program, args };
    };
  },

  async isReady(ports) {
    const host = `${LOOPBACK}:${ports.mongo}`;
    const client = new MongoClient(`mongodb://${host}`, {
      directConnection: true,
      serverSelectionTimeoutMS: CONNECT_TIMEOUT_MS,
      socketTimeoutMS: COMMAND_TIMEOUT_MS,
    });
    try {
      const hello = await client.db('admin').command({ hello: 1 });
      if (hello.isWritablePrimary === true) return true;
      await makeSoleMember(client.db('admin'), host);
      return false;
    } finally {
      await client.close();
    }
  },
};

async function makeSoleMember(admin: Db, host: string): Promise<void> {
  const members = [{ _id: 0, host }];
  const config = await storedConfig(admin);
  if (!config) {
    await admin.command({ replSetInitiate: { _id: REPLICA_SET, members } });
  } else if (config.members[0]?.host !== host) {
    // On a new port the server is no member of its own set, so there is no primary to accept an ordinary change.
    await admin.command({ replSetReconfig: { ...config, members }, force: true });
  }
}

async function storedConfig(admin: Db): Promise<ReplicaSetConfig | undefined> {
  try {
    return (await admin.command({ replSetGetConfig: 1 })).config as ReplicaSetConfig;
  } catch (error) {
    if (codeOf(error) === NOT_YET_INITIALIZED) return undefined;
    throw error;
  }
}
