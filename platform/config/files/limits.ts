export const MAX_FILE_BYTES = 2 ** 20;

/** Levels of objects and lists. Each part of a dotted key is a level. */
export const MAX_NESTING = 32;

/** Counts every use, so that a few files including each other twice over cannot multiply. */
export const MAX_INCLUDES = 64;

/** Applies to the text of all files together, and again once substitutions and aliases are expanded. */
export const MAX_CHARACTERS = 4 * 2 ** 20;

/** Counted after substitutions and aliases are expanded. */
export const MAX_VALUES = 100_000;

/** Substitutions waiting on one another. Keeps resolution well inside the call stack. */
export const MAX_SUBSTITUTION_CHAIN = 200;
