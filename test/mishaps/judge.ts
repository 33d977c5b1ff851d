import { toIso } from '../../src/records/dates.ts';
import { balance, conditionsOf, effectOn, SIDES, type SimulatedStock } from '../../src/simulator/books.ts';
import { dueAtAccountable, dueAtOther, finalDifference } from '../../src/simulator/daily/due.ts';
import type { Dates } from '../../src/simulator/schedule.ts';
import type { Json } from '../support/service.ts';
import type { Scene } from './scene.ts';
import type { FaultKind } from './score.ts';

export interface Posted {
  run: Json;
  adjusted: Json[];
  dates: Dates;
  /** The mishaps that were still in its files. */
  wrongFiles: string[];
  /** The monitor acted on its warnings before posting it. */
  careful: boolean;
  /** No run was posted before it, and no opening balances were loaded. */
  first: boolean;
}

function kindOfFalse({ business }: Scene, { run, wrongFiles, careful, first }: Posted): FaultKind {
  const warned = run.warnings.length > 0;
  if (wrongFiles.length === 0 && !warned) return 'silent';
  if (wrongFiles.length === 0 && careful) return 'after-mending';
  if (warned) return first ? 'let-through-first-run' : 'let-through';
  if (first) return 'silent-first-run';
  return !business.accountable && wrongFiles.some((name) => name.startsWith('dzh')) ? 'silent-unprovable' : 'silent';
}

/** Holds a run's adjustments against the true books. Call it before the owner takes them from the feed. */
export function judgeRun(scene: Scene, posted: Posted) {
  const { business, owner, score } = scene;
  const { run, adjusted, dates, wrongFiles } = posted;
  const mishaps = [...new Set([...scene.recent, ...wrongFiles])];
  for (const { nsn, condition, adjustment, ownerQuantity, depotQuantity, carried = 0, rollForward } of adjusted) {
    const stock = business.stocks.get(nsn) as SimulatedStock;
    const due = (business.accountable ? dueAtAccountable : dueAtOther)(stock, condition, dates, owner);
    // To do better than the manual's window is no fault.
    const better = [0, -due.byMethod, due.lostInWindow, due.lostInWindow - due.byMethod];
    const isDue = (quantity: number) => better.includes(quantity - due.quantity);
    score.events.add('adjustments');
    if (isDue(adjustment)) {
      if (due.byMethod !== 0 && adjustment === due.quantity) score.events.add('adjustments that the window causes');
      continue;
    }
    const text =
      `run of ${run.cutoff} adjusted ${adjustment} (owner ${ownerQuantity} with ${carried} carried, depot ` +
      `${depotQuantity}); due ${JSON.stringify(due)}`;
    // An owner that shows none of our records leaves only its balance as evidence. That is spoilt if the line has a
    // break of its own, or a record was applied twice. Such a run has warned, or it would count as silent.
    const hasRecordsOut = carried !== 0 || due.coming !== 0 || due.dropped !== 0;
    const isSpoilt = Boolean(rollForward?.owner?.break) || owner.doubled.has(stock);
    if (!scene.habits.showsFeed && hasRecordsOut && isSpoilt && kindOfFalse(scene, posted) === 'after-mending') {
      scene.fault('untold', text, { stock, condition }, mishaps);
      continue;
    }
    const repeats = (sent: number) => sent !== 0 && isDue(adjustment - sent);
    if ([due.coming, due.dropped, due.coming + due.dropped].some(repeats))
      scene.fault('twice', text, { stock, condition }, mishaps);
    // To repeat what the owner dropped sends it twice, but leaves the books right.
    if (!repeats(due.dropped)) scene.fault(kindOfFalse(scene, posted), text, { stock, condition }, mishaps);
    else
      for (const record of owner.dropped())
        record.settled = record.stock === stock && effectOn(record.entry, condition) !== 0;
  }
}

export async function judgeCleanRun(scene: Scene, run: Json) {
  scene.score.events.add('clean runs');
  for (const { code, message } of run.warnings) scene.fault('false-alarm', `${code} at ${run.cutoff}: ${message}`);
  for (const { nsn, condition, reason } of await scene.api.all(`/v1/runs/${run.id}/lines?outcome=not-compared`)) {
    const stock = scene.business.stocks.get(nsn) as SimulatedStock;
    scene.fault('false-hold', `${reason.code} at ${run.cutoff}`, { stock, condition });
  }
}

/** Where the depot is not accountable, the manual leaves a stock number alone while both sides hold some of it. */
export function linesApart({ business, today }: Scene) {
  const isOneSided = (stock: SimulatedStock) =>
    SIDES.some((side) => balance(stock, side, 'A', Number.POSITIVE_INFINITY) <= 0);
  return [...business.stocks.values()]
    .filter((stock) => business.accountable || (stock.pace === 0 && isOneSided(stock)))
    .flatMap((stock) => conditionsOf(stock).map((condition) => ({ stock, condition })))
    .map((line) => ({ ...line, by: finalDifference(line.stock, line.condition) }))
    .filter(({ by }) => by !== 0)
    .map((line) => ({ ...line, text: `apart by ${line.by} on ${toIso(today)}` }));
}
