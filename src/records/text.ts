// A character, as a reader sees it, may be several UTF-16 units: an emoji, a flag, a letter with its accents. `slice` and
// `padEnd` count units, so users' text is cut and padded through these instead.

/** In code points, for a file, key, person, activity or item. */
export const LONGEST_NAME = 200;

/** From the first combining accent on. Below it, each unit is a character. */
const MAY_JOIN = /[\u0300-\u{10FFFF}]/u;

let segmenter: Intl.Segmenter | undefined;

function charactersOf(text: string): Intl.Segments {
  segmenter ??= new Intl.Segmenter('en');
  return segmenter.segment(text);
}

/** `at` itself, or the end of the character that it falls inside. */
export function boundaryFrom(text: string, at: number): number {
  const character = MAY_JOIN.test(text) ? charactersOf(text).containing(at) : undefined;
  return character && character.index < at ? character.index + character.segment.length : at;
}

/** As `slice`, but a character belongs whole to the part in which it starts. */
export const sliceWhole = (text: string, start: number, end = text.length): string =>
  text.slice(boundaryFrom(text, start), boundaryFrom(text, end));

/** The whole characters within the first so many units. */
export const startOf = (text: string, most: number): string =>
  text.length <= most ? text : text.slice(0, charactersOf(text).containing(most)?.index);

/** The whole characters within the last so many units. */
export const endOf = (text: string, most: number): string => sliceWhole(text, Math.max(0, text.length - most));

export const characterCount = (text: string): number =>
  MAY_JOIN.test(text) ? [...charactersOf(text)].length : text.length;

/** Exactly so many characters: cut, or padded with blanks. */
export function fitted(text: string, width: number): string {
  if (!MAY_JOIN.test(text)) return text.slice(0, width).padEnd(width);
  let count = 0;
  for (const { index } of charactersOf(text)) if (count++ === width) return text.slice(0, index);
  return text + ' '.repeat(width - count);
}
