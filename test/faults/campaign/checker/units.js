// A unit's documents as lines of text that are equal only if the bytes are: as written, as stored, and as archived.
const { BSON } = require('mongodb');
const { groupBy } = require('./findings');
const { rawDocuments } = require('./stores');

const PARENTS = 'unitOfWorks';
const COLLECTIONS = [PARENTS, 'summaries', 'payments', 'pds', 'processes', 'customObjects'];

const lineOf = (collection, bytes) => `${collection} ${Buffer.from(bytes).toString('hex')}`;

function unmarked(collection, document) {
  const fields = Object.entries(document).filter(([name]) => collection !== PARENTS || name !== 'archivedAt');
  return lineOf(collection, BSON.serialize(Object.fromEntries(fields)));
}

function writtenLines({ documents }) {
  return documents.map(({ collection, bytes }) => lineOf(collection, bytes));
}

/** By the id of the unit that each document names. */
async function storedLines(db) {
  const found = [];
  for (const collection of COLLECTIONS) {
    for (const raw of await rawDocuments(db.collection(collection))) {
      const document = BSON.deserialize(raw, { promoteValues: false });
      found.push({ id: document.uowId, line: unmarked(collection, document) });
    }
  }
  return new Map([...groupBy(found, ({ id }) => id)].map(([id, all]) => [id, all.map(({ line }) => line)]));
}

/** The newest bundle of each unit. */
function archivedLines(segments) {
  const bundles = segments.flatMap(({ lines }) => lines.map((line) => BSON.EJSON.parse(line, { relaxed: false })));
  bundles.sort((a, b) => Date.parse(a.archive.archivedAt) - Date.parse(b.archive.archivedAt));
  const linesOf = ({ unitOfWork, objects }) =>
    Object.entries({ [PARENTS]: [unitOfWork], ...objects }).flatMap(([collection, documents]) =>
      documents.map((document) => unmarked(collection, document)),
    );
  return new Map(bundles.map((bundle) => [bundle.processingContext.unitOfWorkId, linesOf(bundle)]));
}

module.exports = { archivedLines, storedLines, writtenLines };
