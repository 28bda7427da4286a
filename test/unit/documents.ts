import { BSON } from 'mongodb';

export const bson = (document) => Buffer.from(BSON.serialize(document));

/** Reads a day, or a time without a zone, as UTC. */
export const utc = (text) => Date.parse(text.includes('T') ? `${text}Z` : text);

/** For fast-check: the same cases on every run. */
export const SEEDED = { seed: 20231218, numRuns: 200 };

export const withCode = (code, message = '') =>
  expect.objectContaining({ code, message: expect.stringContaining(message) });
