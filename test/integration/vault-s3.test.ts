import { existsSync } from 'node:fs';
import { S3 } from '@aws-sdk/client-s3';
import { bytesOf, idOf, OLD_DAY, seed } from '../support/data';
import { Deployment } from '../support/deployment';
import { startS3 } from '../support/extra-servers';

test('a bucket serves as the vault: archive, verified purge, restore, and damage found', async () => {
  const tm = new Deployment({
    'tidemark.vault.location': 's3://evidence/ods/',
    'tidemark.archive.everything': true,
    'tidemark.purge.verify': true,
    'ods.purging.retention-period': '2D',
  });
  const aws = await startS3();
  Object.assign(tm.env, aws);
  const credentials = { accessKeyId: 'test', secretAccessKey: 'test' };
  const s3 = new S3({ endpoint: aws.AWS_ENDPOINT_URL, region: 'us-east-1', forcePathStyle: true, credentials });
  await seed(tm.db, 20);
  expect((await tm.run(`archive run --from ${OLD_DAY}`, {}, 2)).error.message).toContain(
    'Check that the bucket exists',
  );

  await s3.createBucket({ Bucket: 'evidence' });
  await tm.run(`archive run --from ${OLD_DAY}`);
  const before = await bytesOf(tm.db);
  expect(await tm.run('purge run')).toMatchObject({ unitOfWorksDeleted: 20 });
  await tm.db.dropDatabase();
  await tm.run(`restore --from ${OLD_DAY}`);
  expect(await bytesOf(tm.db)).toEqual(before);
  expect(existsSync(tm.vault)).toBe(false);

  const [{ Key }] = (await s3.listObjectsV2({ Bucket: 'evidence' })).Contents;
  expect(Key).toMatch(/^ods\/v1\/\d{4}\/\d\d\/\d\d\/[0-9a-f]{64}\.jsonl\.gz$/);
  await s3.putObject({ Bucket: 'evidence', Key, Body: 'overwritten' });
  expect((await tm.run('vault verify', {}, 1)).problems).toMatchObject([
    { problem: 'damaged', units: expect.arrayContaining([idOf(0)]) },
  ]);
  await s3.deleteObject({ Bucket: 'evidence', Key });
  expect((await tm.run('vault verify', {}, 1)).problems).toMatchObject([{ problem: 'missing' }]);
  s3.destroy();
}, 400_000);
