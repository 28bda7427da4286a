import type { Call, Place, RuleFunction, Transform } from './call';

const ENDING_PUNCTUATION = ';:,/+= ';
const PUBLISHER_ROLES = ['Production', 'Publication', 'Distribution', 'Manufacture'];

/** The functions that need no reference data. */
export const TEXT_FUNCTIONS: Record<string, RuleFunction> = {
  trim: () => (value) => value.trim(),
  trim_period: () => (value) => (value.endsWith('.') ? value.slice(0, -1) : value),
  trim_punctuation: () => trimPunctuation,
  remove_ending_punc: () => (value) => (ENDING_PUNCTUATION.includes(value.slice(-1)) ? value.slice(0, -1) : value),
  remove_substring: (call) => {
    const substring = call.text('substring');
    return (value) => value.replaceAll(substring, '');
  },
  remove_prefix_by_indicator: () => withoutNonfilingCharacters,
  capitalize: () => capitalize,
  char_select: (call) => {
    const [from, to] = [call.position('from'), call.position('to')];
    if (to <= from) throw call.badParameter('to', 'greater than "from"');
    return (value) => (value.length < to ? '' : value.slice(from, to));
  },
  concat_subfields_by_name: appendSubfields,
  set_publisher_role:
    () =>
    (_, { field }) =>
      PUBLISHER_ROLES[parseInt(field.ind2)] ?? '',
  set_note_staff_only_via_indicator:
    () =>
    (_, { field }) =>
      field.ind1 === '0' ? 'true' : 'false',
  set_deleted:
    () =>
    (_, { leader }) =>
      leader[5] === 'd' ? 'true' : 'false',
};

/** The full stop of an initial stays. */
function trimPunctuation(value: string): string {
  const text = value.trim();
  const ending = text.slice(-4);
  if (/\s.\.$/.test(ending)) return text;
  if (/\s.,\.$/.test(ending)) return `${text.slice(0, -2)}.`;
  return text.endsWith('.') || text.endsWith(',') ? text.slice(0, -1) : text;
}

/** MARC counts a diacritic as a character, though it may since have been composed with its letter. */
function withoutNonfilingCharacters(value: string, { field }: Place): string {
  const count = parseInt(field.ind2);
  if (!(count > 0 && count < value.length)) return value;
  const article = value.slice(0, count).replace(/[\p{L}\p{M}]+$/u, '');
  return value.slice(article.normalize('NFD').length === count ? article.length : count);
}

function capitalize(value: string): string {
  const first = value.charAt(0);
  const capital = first.toUpperCase();
  // Georgian has capitals in Unicode, but does not begin a title with one.
  const keep = capital === first || capital.length > 1 || /\p{Script=Georgian}/u.test(first);
  return keep ? value : capital + value.slice(1);
}

/** Takes the subfields that follow, up to the next of the same code or one that stops it. */
function appendSubfields(call: Call): Transform {
  const wanted = call.texts('subfieldsToConcat');
  const stops = call.texts('subfieldsToStopConcat', []);
  return (value, { field: { subfields }, index }) => {
    const own = subfields[index]?.code;
    let text = value;
    for (const code of wanted) {
      for (let i = index + 1; ; i++) {
        const next = subfields[i];
        if (!next || next.code === own || stops.includes(next.code)) break;
        if (next.code === code) text += ` ${next.value}`;
      }
    }
    return text;
  };
}
