import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { AclOperationTypes, AclPermissionTypes, AclResourceTypes, ResourcePatternTypes } from 'kafkajs';
import { COLLECTIONS } from './data';

const PAGE = readFileSync(join(__dirname, '..', '..', 'docs', 'security.md'), 'utf8');
const WORDS = {
  'the database': [''],
  'the parent': COLLECTIONS.slice(0, 1),
  'the children': COLLECTIONS.slice(1),
  'each type': ['payments'],
  'all five': ['find', 'insert', 'update', 'remove', 'createIndex'],
};

/** A role's rows in the manual's table under a heading, each cell as a list of names. */
function rowsOf(heading, role) {
  const namesIn = (cell) => cell.split(', ').flatMap((word) => WORDS[word] ?? word.match(/(?<=^`).*(?=`$)/) ?? []);
  return PAGE.split(`\n### ${heading}\n`)[1]
    .split('\n#')[0]
    .split('\n')
    .map((line) => line.split('|').map((cell) => cell.trim()))
    .filter((cells) => cells[1] === role)
    .map((cells) => cells.slice(2, 4).map(namesIn));
}

export function mongoPrivileges(role, db) {
  return [[[''], ['listCollections']], ...rowsOf('MongoDB', role)].flatMap(([collections, actions]) =>
    collections.map((collection) => ({ resource: { db, collection }, actions })),
  );
}

export function kafkaAcls(role, deployment) {
  const [[topics, groups] = [[], []]] = rowsOf('Kafka', role);
  const allow = (type, prefixes, operations) =>
    prefixes.flatMap((prefix) =>
      operations.map((operation) => ({
        resourceType: AclResourceTypes[type],
        resourceName: `${deployment}.${prefix}`,
        resourcePatternType: ResourcePatternTypes.PREFIXED,
        principal: `User:${role}`,
        host: '*',
        operation: AclOperationTypes[operation],
        permissionType: AclPermissionTypes.ALLOW,
      })),
    );
  return [
    ...allow('TOPIC', topics, ['READ', 'WRITE', 'DESCRIBE_CONFIGS', 'CREATE']),
    ...allow('GROUP', groups, ['READ']),
  ];
}
