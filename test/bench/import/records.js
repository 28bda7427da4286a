// The benchmark's files: real or made-up records, repeated under new numbers.
const { createReadStream, createWriteStream } = require('node:fs');
const { pipeline } = require('node:stream/promises');
const { openRecords, toIso2709 } = require('../../../dist/domain/import/files');
const { marc } = require('../../support/profiles');

const MADE_UP = marc(
  '005 20240102030405.0',
  '008 240102s2023    enka     b    001 0 eng d',
  '040    $aDLC$beng$erda$cDLC',
  '050 00 $aGC301.2$b.T53 2023',
  '082 04 $a551.464$223',
  '100 1  $aAnonymous,$eauthor.',
  '245 14 $aThe tides :$ba history of their measurement /$cby an observer.',
  '250    $aSecond edition.',
  '264  1 $aLondon :$bHarbour Press,$c2023.',
  '300    $axii, 340 pages :$billustrations, maps ;$c24 cm',
  '336    $atext$btxt$2rdacontent',
  '337    $aunmediated$bn$2rdamedia',
  '338    $avolume$bnc$2rdacarrier',
  '490 1  $aStudies of the sea ;$v12',
  '504    $aIncludes bibliographical references and index.',
  `505 0  $a${'Gauges and marks -- Springs and neaps -- Tables of the ports -- '.repeat(6)}Storm surges.`,
  `520    $a${'How the height of the sea came to be recorded, predicted and trusted. '.repeat(6)}`,
  ...['Tides', 'Tide-gages', 'Oceanography', 'Sea level'].map((topic) => `650  0 $a${topic}$xHistory.`),
  '856 42 $3Cover image$uhttps://example.org/covers/tides.jpg',
);

/** Those records of a file that can become instances. */
async function templatesOf(path) {
  if (path === undefined) return [MADE_UP];
  const records = [];
  for await (const entries of (await openRecords(createReadStream(path))).entries) {
    records.push(
      ...entries.flatMap(({ record }) => (record?.recordType === 'MARC_BIBLIOGRAPHIC' ? [record.marc] : [])),
    );
  }
  return records.filter(({ fields }) => fields.some(({ tag }) => tag === '245'));
}

/** Each record has a 001 and an OCLC number of its own. */
function writeFile(path, templates, count) {
  const numbered = (n) => {
    const { leader, fields } = templates[n % templates.length];
    const kept = fields.filter(({ tag }) => !['001', '003', '035', '999'].includes(tag));
    const [control, oclc] = marc(`001 bench${n}`, `035    $a(OCoLC)${10_000_000 + n}`).fields;
    const [before, after] = [kept.filter(({ tag }) => tag < '035'), kept.filter(({ tag }) => tag > '035')];
    return toIso2709({ leader, fields: [control, ...before, oclc, ...after] });
  };
  function* records() {
    for (let n = 0; n < count; n++) yield numbered(n);
  }
  return pipeline(records, createWriteStream(path));
}

module.exports = { templatesOf, writeFile };
