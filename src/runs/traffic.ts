import type { DicTest, HeldRows } from '../chunks/history.ts';
import type { DayCounts } from '../proof/gaps.ts';
import type { Day } from '../records/dates.ts';
import { LAYOUTS } from '../records/layouts.ts';
import type { Side } from '../records/sides.ts';

/** Enough to tell a busy day from an idle one. Beyond it a bucket's records of that day are not even read. */
const MOST_COUNTED = 16;

/** Adds one bucket's compared records to a side's count for each day, `from` through `to`. */
export function countTraffic(
  counts: DayCounts,
  held: readonly HeldRows[],
  side: Side,
  { from, to }: { from: Day; to: Day },
  compared: DicTest,
): void {
  const column = (side === 'depot' ? LAYOUTS.dzk.originalDic : LAYOUTS.transaction.dic)[0] - 1;
  const found = new Uint8Array(to - from + 1);
  for (const { rows, firstDay, lastDay } of held) {
    if (lastDay < from || firstDay > to) continue;
    const { days } = rows;
    for (let i = 0; i < days.length; i++) {
      const day = days[i] as number;
      if (day < from || day > to || found[day - from] === MOST_COUNTED) continue;
      if (compared.passes(rows.byte(i, column), rows.byte(i, column + 1), rows.byte(i, column + 2)))
        (found[day - from] as number)++;
    }
  }
  for (const [at, count] of found.entries()) if (count > 0) counts[from + at] = (counts[from + at] ?? 0) + count;
}
