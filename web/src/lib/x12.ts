// The service shows an X12 record as a small interchange, a segment to a line, whatever delimiters its file had.

export const isInterchange = (record: string): boolean => record.startsWith('ISA*') && record.includes('~\n');

/** Such as 846. */
export const setOf = (record: string): string | undefined => /^ST\*(\w+)/m.exec(record)?.[1];

export type Span = [from: number, to: number];

/** Where an element such as W1902 has that value. Undefined unless exactly one segment fits. */
export function spanOf(record: string, element: string | null, value: string | null): Span | undefined {
  if (!element || value === null) return undefined;
  const [tag, place] = [element.slice(0, -2), Number(element.slice(-2))];
  const spans = [...record.matchAll(/^[^~\n]+/gm)].flatMap(({ 0: segment, index }): Span[] => {
    const elements = segment.split('*');
    if (elements[0] !== tag || elements[place] !== value) return [];
    const from = index + elements.slice(0, place).join('*').length + 1;
    return [[from, from + value.length]];
  });
  return spans.length === 1 ? spans[0] : undefined;
}
