import type { Db } from '../../../db/client.ts';
import { type PostedLine, type PostedPosition, readTaggedAcross } from '../../../db/run-lines.ts';
import { type Cause, ERROR_KINDS } from '../../records/result.ts';
import type { PeriodFilter } from '../research/causes.ts';
import { type MeasuredRun, readMeasured } from './accuracy.ts';

/** The lines that each figure counts. */
const FIGURES = {
  adjustments: { tags: ['adjusted'], onlyAccountable: false },
  // Line, unit and value accuracy, and the causes, all count what F-024E does.
  differences: { tags: ['adjusted', 'litigation', 'invalid-condition'], onlyAccountable: true },
  'location-errors': { tags: ERROR_KINDS.filter((kind) => kind !== 'IV'), onlyAccountable: false },
} as const;

export const FIGURE_NAMES = Object.keys(FIGURES) as (keyof typeof FIGURES)[];

/** The lines of posted runs that lie behind a figure, the most valuable first. */
export async function linesBehind(
  db: Db,
  filter: PeriodFilter & { figure: keyof typeof FIGURES; cause?: Cause | undefined },
  limit: number,
  after?: PostedPosition,
): Promise<(PostedLine & Pick<MeasuredRun, 'ric' | 'cutoff' | 'accountable'>)[]> {
  const { tags, onlyAccountable } = FIGURES[filter.figure];
  const measured = (await readMeasured(db, filter)).filter(({ accountable }) => accountable || !onlyAccountable);
  const runs = new Map(measured.map((run) => [run.runId, run]));
  const lines = await readTaggedAcross(db, [...runs.keys()], { tags, cause: filter.cause }, limit, after);
  return lines.map((line) => {
    const { ric, cutoff, accountable } = runs.get(line.runId) as MeasuredRun;
    return { ...line, ric, cutoff, accountable };
  });
}
