import {
  GetObjectCommand,
  ListObjectsV2Command,
  NoSuchKey,
  paginateListObjectsV2,
  PutObjectCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import { messageOf, TidemarkError } from '../../domain/errors';
import { MINUTE_MS, SECOND_MS } from '../../domain/time';
import type { ObjectStore } from './object-store';

const NEEDS_THE_OPERATOR = [
  'NoSuchBucket',
  'AccessDenied',
  'InvalidAccessKeyId',
  'SignatureDoesNotMatch',
  'CredentialsProviderError',
  'PermanentRedirect',
];

/** Credentials, region and endpoint come from the AWS SDK's usual variables and files. */
export function s3Store(location: string): ObjectStore {
  const [Bucket, ...path] = location.slice('s3://'.length).split('/');
  const root = path.map((step) => `${step}/`).join('');
  const client = createClient();
  const explain = (error: unknown): unknown => explained(error, location);
  return {
    location,
    async check() {
      try {
        await client.send(new ListObjectsV2Command({ Bucket, Prefix: root, MaxKeys: 1 }));
      } catch (error) {
        throw explain(error);
      }
    },
    async put(name, Body) {
      try {
        await client.send(new PutObjectCommand({ Bucket, Key: root + name, Body }));
      } catch (error) {
        throw explain(error);
      }
    },
    async get(name) {
      try {
        const { Body } = await client.send(new GetObjectCommand({ Bucket, Key: root + name }));
        return Buffer.from((await Body?.transformToByteArray()) ?? []);
      } catch (error) {
        if (error instanceof NoSuchKey) return undefined;
        throw explain(error);
      }
    },
    async *list(prefix) {
      try {
        for await (const page of paginateListObjectsV2({ client }, { Bucket, Prefix: root + prefix })) {
          for (const { Key = '' } of page.Contents ?? []) yield Key.slice(root.length);
        }
      } catch (error) {
        throw explain(error);
      }
    },
    close: () => client.destroy(),
  };
}

function createClient(): S3Client {
  const { AWS_ENDPOINT_URL, AWS_ENDPOINT_URL_S3, AWS_REGION, AWS_DEFAULT_REGION, AWS_PROFILE } = process.env;
  // The SDK's notice about Node.js versions would be the one line in the log that is not JSON.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const compatible = Boolean(AWS_ENDPOINT_URL_S3 ?? AWS_ENDPOINT_URL);
  return new S3Client({
    // S3-compatible servers seldom have a DNS name for each bucket, or a region.
    forcePathStyle: compatible,
    region: AWS_REGION ?? AWS_DEFAULT_REGION ?? (compatible && !AWS_PROFILE ? 'us-east-1' : undefined),
    // A segment's name is its checksum. The SDK's own check would turn a damaged segment into a failed request.
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { connectionTimeout: 10 * SECOND_MS, socketTimeout: 2 * MINUTE_MS },
  });
}

function explained(error: unknown, location: string): unknown {
  const name = typeof error === 'object' && error !== null && 'name' in error ? String(error.name) : '';
  if (!NEEDS_THE_OPERATOR.includes(name) && !messageOf(error).includes('Region is missing')) return error;
  return new TidemarkError(
    'BAD_CONFIG',
    `Cannot use the vault at ${location} (${messageOf(error)}). Check that the bucket exists, and AWS_REGION, AWS_ENDPOINT_URL and the AWS credentials.`,
    { cause: error },
  );
}
