import { readFailedBatches, readReceivedBatches, unmendedRejects } from '../../../db/batches.ts';
import type { Db } from '../../../db/client.ts';
import type { WatchInputs } from '../../../db/schema/index.ts';
import { couldBelong } from '../../qlr/holds.ts';
import type { Terms } from '../../qlr/terms.ts';
import { plural } from '../../records/collections.ts';
import { type Day, toDay } from '../../records/dates.ts';
import type { Warning } from '../../records/result.ts';
import type { Pins } from '../../runs/pins.ts';
import { failedBatches } from '../../runs/receipts.ts';
import { shortBatches } from '../../runs/short-batches.ts';
import { NAMED_REJECTS, planWatch, watchTerms } from '../../watch/plan.ts';
import { activityOf, readOwner, readPolicy } from '../admin/settings.ts';
import { HISTORIES } from '../research/current-books.ts';
import { currentPins, extentOf } from '../runs/inputs.ts';
import { lastPostedRun } from '../runs/last-posted.ts';
import { pinPast } from '../runs/past-pins.ts';

export async function termsOfWatch(db: Db, ric: string, asOf: Day): Promise<{ terms: Terms; afterRun: number | null }> {
  const { activity } = await activityOf(db, ric);
  const posted = await lastPostedRun(db, ric);
  const known = { owner: await readOwner(db), activity, policy: await readPolicy(db) };
  return {
    terms: watchTerms(asOf, { ...known, lastPostedCutoff: posted && toDay(posted.cutoff) }),
    afterRun: posted?.id ?? null,
  };
}

/** What is known to be amiss with the histories' files. */
async function faultsOfFiles(db: Db, terms: Terms, pins: Pins): Promise<{ rejected: string[]; warnings: Warning[] }> {
  const rejects = (await unmendedRejects(db, terms.activity.ric, terms.cutoff)).filter(
    (reject) => HISTORIES.some((stream) => stream === reject.stream) && couldBelong(reject, terms),
  );
  const pinned = HISTORIES.flatMap((stream) => pins[stream].map(({ batch }) => batch));
  const isHistory = ({ kind }: { kind: string }): boolean => kind !== 'owner-balances' && kind !== 'items';
  const sent = (await readReceivedBatches(db, terms, pinned)).filter((batch) => isHistory(batch) && !batch.isReentry);
  const nameless = rejects.filter(({ nsn }) => nsn === null).length;
  const ofRejects = (count: number, code: string, effect: string): Warning[] =>
    count > 0
      ? [{ code, message: `${plural(count, 'rejected history record is', 'rejected history records are')} ${effect}` }]
      : [];
  return {
    rejected: [...new Set(rejects.flatMap(({ nsn }) => nsn ?? []))],
    warnings: [
      ...failedBatches((await readFailedBatches(db, terms)).filter(isHistory)),
      ...shortBatches(sent, terms, 0),
      ...ofRejects(
        rejects.length - nameless,
        NAMED_REJECTS,
        'still open. Nothing is listed on a stock number that one names.',
      ),
      ...ofRejects(
        nameless,
        'reject-without-stock-number',
        "open with no readable stock number, and may be any item's twin.",
      ),
    ],
  };
}

/** Everything that a watch would read if it started now. Only under the activity's lock is that exact. */
export async function gatherWatch(db: Db, ric: string, asOf: Day): Promise<WatchInputs> {
  const { terms, afterRun } = await termsOfWatch(db, ric, asOf);
  const pins = await currentPins(db, extentOf(terms));
  const { rejected, warnings } = await faultsOfFiles(db, terms, pins);
  const { pins: past } = await pinPast(db, terms, []);
  // With no balances there is nothing to roll forward, so no earlier run's lines are read.
  if (past.books) past.books.earlier = [];
  return { plan: planWatch(terms, pins, rejected, warnings), pins, past, afterRun };
}
