import { parseIso } from '../../records/dates.ts';
import { Refusal } from '../../records/refusal.ts';
import { Envelope } from '../../x12/envelope.ts';
import { codeKey } from '../../x12/segments.ts';
import { Profile } from './profile.ts';
import { describeOther, rulesOf } from './sets.ts';

/** Its separator comes again after the two characters of ISA01, which sets it apart from a header such as `ISA,NSN`. */
export const isX12 = (head: string): boolean =>
  /^[\s\0\uFEFF]*ISA([^\w\s]|[_\t])\d\d\1/u.test(head.slice(0, 4096).replace(/[\r\n]/g, ''));

export interface FirstSets {
  /** Null where the file's start has no set that qlr reads. */
  kind: 'depot' | 'owner-history' | null;
  /** The first set that it does not read. */
  other: string | null;
  /** GS04 of the last group, as an ISO date. */
  date: string | null;
}

/** Whose file it is, told from its start: a depot's has balances, or transactions that are marked as history. */
export function firstSets(head: string): FirstSets {
  const found: FirstSets = { kind: null, other: null, date: null };
  const profile = new Profile(undefined);
  const envelope = new Envelope({
    set(set) {
      const date = (set.group.elements[4] ?? '').replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');
      if (parseIso(date) !== null) found.date = date;
      const rules = rulesOf(set);
      if (!rules) found.other ??= describeOther(set);
      else if (
        rules.code === 846 ||
        (set.end > 1 && set.segments.key(1, profile.elementOf('action', rules)) === codeKey('W1'))
      )
        found.kind = 'depot';
      else found.kind ??= 'owner-history';
    },
  });
  try {
    envelope.push(Buffer.from(head));
    envelope.end();
  } catch (error) {
    // The start of a file may end anywhere. Reading the whole of it will say what is wrong.
    if (!(error instanceof Refusal)) throw error;
  }
  return found;
}
