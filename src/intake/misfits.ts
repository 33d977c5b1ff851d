import { BATCH_KINDS } from '../records/kinds.ts';
import { quote } from './fault.ts';
import { TRANSACTION } from './records/shape.ts';
import { STOCK_NUMBER } from './tables/furniture.ts';
import { fieldNamed } from './tables/names.ts';

/** A DIC and a RIC. */
const RECORD_START = /^\W*(DZ[HK]|DA[CD]|DKA|DJB|CK4|[A-Z]\d\w)\w{3}[ \w](\d{13}|\s)/i;

const isMost = (lines: readonly string[], test: (line: string) => boolean): boolean =>
  2 * lines.filter(test).length > lines.length;

/** Text that could be taken for 80-column records and is not: what it is, and how to mend it. */
export function misfitOf(head: string): [looksLike: string, advice: string] | null {
  const lines = head.split(/[\r\n]+/, 60).filter((line) => line.trim() !== '');
  const numbered = /^(\s*\d+[\s.:|)-]*)(?:DZ[HK]\w{4}\d|[AD]\w{5}[ A-Z]\d{13})/;
  if (isMost(lines, (line) => numbered.test(line))) {
    const prefix = lines.map((line) => numbered.exec(line)?.[1]).find(Boolean) ?? '';
    return [
      `80-column records with a number before each, such as ${quote(prefix)}`,
      'Remove the numbers, so that each record starts in position 1.',
    ];
  }
  const isName = (word: string): boolean => BATCH_KINDS.some((kind) => fieldNamed(word, kind));
  const isAlignedHeader = (line: string): boolean =>
    !/[,;|\t]|\d{5}/.test(line) && [/\s{2,}/, /\s+/].some((gap) => line.trim().split(gap).filter(isName).length >= 3);
  const standsAlone = new RegExp(`(^|\\s)${STOCK_NUMBER.source}\\s+\\S+\\s+\\S`);
  const hasRecords = lines.some((line) => RECORD_START.test(line) || TRANSACTION.test(line));
  if (
    !hasRecords &&
    (lines.some(isAlignedHeader) || isMost(lines, (line) => standsAlone.test(line) && !/[,;|\t].*[,;|\t]/.test(line)))
  )
    return [
      'a listing whose columns are lined up with blanks',
      'Export it as CSV or xlsx, or with tabs between the columns.',
    ];
  return null;
}
