import type { Db } from '../../../db/client.ts';
import type { ActivityTx } from '../../../db/locks.ts';
import { insertCases, readLastingCases, readResearchedTwice } from '../../../db/research.ts';
import { readLinesOf } from '../../../db/run-lines.ts';
import { caseLines, caseNotes } from '../../../db/schema/index.ts';
import { handItemsToCases } from '../../../db/watch-items.ts';
import { groupBy, signed } from '../../records/collections.ts';
import { toIso } from '../../records/dates.ts';
import type { Line } from '../../records/result.ts';
import type { LedgerEntry } from '../../research/correction-entries.ts';
import { carriedBy } from '../../research/litigation.ts';
import { linesSharingCase } from '../../research/opposites.ts';
import { type Actor, record, SERVICE } from '../admin/audit.ts';
import { withLockOf } from '../admin/locking.ts';
import { getLine } from '../runs/results.ts';
import { type CompleteRun, getCompleteRun } from '../runs/runs.ts';
import { settleCase } from './case-lines.ts';
import { type Case, caseOfLine, getCase, isActive } from './cases.ts';
import { Desk } from './desk.ts';
import { checkResearchable, type LineName, readLedger } from './research-line.ts';

const openingOf = ({ id, ric, cutoff, terms }: CompleteRun): Parameters<typeof insertCases>[1] => ({
  ...{ runId: id, ric, cutoff },
  due: toIso(terms.postingDate + terms.policy.researchDays),
});

/** Adds a new run's lines in condition L to the cases that they already have. Returns those lines. */
async function continueCases(tx: ActivityTx, run: CompleteRun): Promise<Pick<Line, 'nsn' | 'condition'>[]> {
  const desk = new Desk(tx);
  const continued = [];
  for (const lasting of await readLastingCases(tx, openingOf(run))) {
    const carried = carriedBy(lasting, lasting);
    if (carried === undefined) continue;
    const { id: caseId, nsn, adjustment, remaining } = lasting;
    await tx.insert(caseLines).values({ caseId, runId: run.id, nsn, condition: 'L', carried });
    continued.push({ nsn, condition: 'L' });
    const found = adjustment === remaining ? undefined : await getCase(tx, caseId);
    if (!found || !isActive(found)) continue;
    await settleCase(desk, found, await readLedger(tx, run.ric, nsn), found.status);
    const news = adjustment === 0 ? 'finds that the balances agree' : `finds a difference of ${signed(adjustment)}`;
    await tx
      .insert(caseNotes)
      .values({ caseId, author: SERVICE.name, text: `Run ${run.id}, for the cutoff of ${run.cutoff}, ${news}.` });
  }
  return continued;
}

async function share(tx: ActivityTx, runId: number, [first, { nsn, condition }]: [Line, Line]): Promise<void> {
  const shared = await caseOfLine(tx, runId, first);
  if (shared) await tx.insert(caseLines).values({ caseId: shared.id, runId, nsn, condition });
}

/** Opens the cases that a run calls for as it is posted. */
export async function openCases(tx: ActivityTx, run: CompleteRun): Promise<void> {
  const lines = await readLinesOf(tx, run.id, await readResearchedTwice(tx, run.id));
  const researched = lines.filter(({ control, reports, outcome }) =>
    outcome === 'not-compared' ? control : reports.length > 0,
  );
  const pairs = [...groupBy(researched, ({ nsn }) => nsn).values()].flatMap(linesSharingCase);
  await insertCases(tx, openingOf(run), [...(await continueCases(tx, run)), ...pairs.map(([, second]) => second)]);
  for (const pair of pairs) await share(tx, run.id, pair);
}

/** A line's case, opened now if it has none. */
async function ensureCase(tx: ActivityTx, run: CompleteRun, line: Line): Promise<Case & { created: boolean }> {
  const known = await caseOfLine(tx, run.id, line);
  if (known) return { ...known, created: false };
  const caseless = [];
  for (const each of await readLinesOf(tx, run.id, [line.nsn]))
    if (each.outcome === 'adjusted' && (each.condition === line.condition || !(await caseOfLine(tx, run.id, each))))
      caseless.push(each);
  const pair = linesSharingCase(caseless).find((both) => both.some(({ condition }) => condition === line.condition));
  await insertCases(tx, openingOf(run), [], pair?.[0] ?? line);
  if (pair) await share(tx, run.id, pair);
  await handItemsToCases(tx, run.id, line.nsn);
  return { ...((await caseOfLine(tx, run.id, line)) as Case), created: true };
}

export function openCase(
  db: Db,
  actor: Actor,
  { runId, nsn, condition }: LineName,
): Promise<{ id: number; created: boolean }> {
  return withLockOf(db, 'Run', runId, async (tx) => {
    const run = await getCompleteRun(tx, runId);
    const line = await getLine(tx, runId, nsn, condition);
    checkResearchable(run, line);
    const { id, created } = await ensureCase(tx, run, line);
    if (created) await record(tx, actor, 'case.opened', `cases/${id}`, { runId, nsn, condition });
    return { id, created };
  });
}

/** Brings a line's case into step with a correction or a pairing, opening one if there is none. */
export async function followResearch(
  desk: Desk<ActivityTx>,
  run: CompleteRun,
  line: Line,
  ledger: readonly LedgerEntry[],
): Promise<void> {
  await settleCase(desk, await ensureCase(desk.db, run, line), ledger, 'in-progress');
}
