import { errorDictionary } from '../problems';

export const jobErrors = errorDictionary({
  wrongRecordType: {
    code: 'JOB-001',
    message: 'This is a {found} record, and the profile takes {wanted}. Import it with a profile made for it.',
    cause: 'UnsuitableRecordException',
  },
  noProcessor: {
    code: 'JOB-002',
    message:
      '"{node}" is about {recordType} records, which no processor handles. Remove it, or add the domain to tidemark.import.domains.',
    cause: 'UnsupportedProfileException',
  },
  noHandler: {
    code: 'JOB-003',
    message: 'The {processor} processor does not support {what}. Remove it from the profile, or add a handler.',
    cause: 'UnsupportedProfileException',
  },
  subMatchAcrossDomains: {
    code: 'JOB-004',
    message:
      'The sub-match "{node}" is in {domain}, but its parent is in {parent}. Keep a match and its sub-matches in one domain.',
    cause: 'UnsupportedProfileException',
  },
  noReply: {
    code: 'JOB-005',
    message:
      'The {processor} processor did not answer {action} within {seconds} s. Start it, or raise tidemark.import.reply-timeout, and import the record again.',
    cause: 'TimeoutException',
  },
  tooManyHits: {
    code: 'JOB-006',
    message:
      'More than {limit} {kind} share a value that this record is matched on. Match on a more distinctive field.',
    cause: 'MatchingException',
  },
  tooLarge: {
    code: 'JOB-007',
    message: 'This record would write more than {limit}. Split it, or map less of it.',
    cause: 'RecordTooLargeException',
  },
  refusedWrite: {
    code: 'JOB-008',
    message: 'MongoDB refused what this record would write: {reason}. Correct the record, or the rule that refused it.',
    cause: 'WriteException',
  },
  foreignKey: {
    code: 'JOB-009',
    message:
      'The {processor} processor tried to set the context key {key}, which is not its own. Give it a key of its own.',
    cause: 'ContextKeyException',
  },
  unknownProcessor: {
    code: 'JOB-012',
    message:
      'A handler asked for the processor {processor}, which the job does not know. Add it to tidemark.import.domains.',
    cause: 'UnknownProcessorException',
  },
  jobFailed: { code: 'JOB-011', message: 'The job cannot go on. {reason}', cause: 'JobFailedException' },
  badEvent: {
    code: 'JOB-010',
    message: 'The event of this record holds no readable record. Import the record again.',
    cause: 'MalformedEventException',
  },
});
