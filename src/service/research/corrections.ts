import { and, desc, eq, lt } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import type { ActivityTx } from '../../../db/locks.ts';
import { corrections } from '../../../db/schema/index.ts';
import { bucketOf } from '../../chunks/hash.ts';
import { type Remainder, remainderOf, unitCostOf } from '../../qlr/remainder.ts';
import { signed } from '../../records/collections.ts';
import { refusal } from '../../records/refusal.ts';
import type { Line, Outbound, Warning } from '../../records/result.ts';
import type { Correction, LedgerEntry } from '../../research/correction-entries.ts';
import { valuesOf } from '../../research/correction-values.ts';
import { originOf } from '../../research/litigation.ts';
import { type Actor, record } from '../admin/audit.ts';
import { readControls } from '../approvals/controls.ts';
import { type Act, groundsFor, pass, withApproval } from '../approvals/gate.ts';
import { send } from '../cycle/sending.ts';
import { getLine } from '../runs/results.ts';
import { takeSerials } from '../runs/serials.ts';
import { Desk } from './desk.ts';
import {
  type CorrectionOptions,
  type CorrectionRequest,
  type Draft,
  type DraftEntry,
  draftCorrection,
  draftUndo,
  withDrafts,
} from './drafts.ts';
import { followResearch } from './opening-cases.ts';
import { type LineName, researchLine, type StoredCorrection } from './research-line.ts';

/** A preview's correction has no id. */
type Shown = Correction & { id?: number };

export interface CorrectionResult extends Remainder {
  correction: Shown;
  /** That of the opposite difference, where the two go together. */
  opposite: Shown | null;
  /** These three are what a preview would be refused for. */
  confirmation: string | null;
  caution: Warning | null;
  approvalGrounds: string[];
}

const briefly = ({ dic, quantity, reversal, condition }: Outbound): string =>
  `${reversal ? 'reversal of ' : ''}${dic} for ${quantity} in ${condition}`;

/** A correction with no date of its own is dated when it is made, so an approval covers neither that nor its numbers. */
export function actOf({ run, entries, own, unitsAtStake }: Draft, request: CorrectionOptions): Act {
  const { line, correction } = own;
  const { nsn, condition, findingId, cause, quantity, undoes, named } = correction;
  const records = entries.flatMap((entry) => entry.correction.records).map(briefly);
  const what = undoes
    ? `Undo correction ${undoes}`
    : `Correct ${signed(quantity)} as ${cause}${named ? ` (${named.documentNumber}, named by hand)` : ''}`;
  const sends = `It sends ${records.join(', ') || 'nothing'}${request.date ? `, dated ${request.date}` : ''}.`;
  return {
    action: undoes ? 'undo' : 'correct',
    subject: undoes ? `corrections/${undoes}` : `runs/${run.id}/lines/${nsn}/${condition}/findings/${findingId}`,
    ...{ runId: run.id, ric: run.ric, nsn, condition },
    summary: `${what} on ${nsn} in condition ${condition} of run ${run.id}. ${sends}${request.note ? ` Note: “${request.note}”` : ''}`,
    value: unitCostOf(line) * BigInt(unitsAtStake),
    results: [
      request.date,
      records,
      entries.map(({ correction: each }) => [each.cause, each.quantity, each.settles, each.named?.image]),
    ],
    request,
  };
}

type Marks = Pick<typeof corrections.$inferInsert, 'note' | 'byRule' | 'togetherWith'>;

async function store(
  desk: Desk<ActivityTx>,
  actor: Actor,
  { line, correction, serials }: DraftEntry,
  ledger: readonly LedgerEntry[],
  marks: Marks,
): Promise<StoredCorrection> {
  const { db } = desk;
  const run = await desk.run(correction.runId);
  const [serialBefore, lastSerial] = serials;
  const lines = new Map<number, Line>([[run.id, line]]);
  for (const { runId } of correction.parts)
    if (runId !== null && runId !== run.id) lines.set(runId, await getLine(db, runId, line.nsn, line.condition));
  const values = valuesOf(correction, (runId) => unitCostOf(lines.get(runId ?? run.id) ?? line));
  const more = { ric: run.ric, bucket: bucketOf(line.nsn), lastSerial, createdBy: actor.name };
  const entry = only(
    await db
      .insert(corrections)
      .values({ ...correction, ...values, ...more, ...marks })
      .returning(),
  );
  await takeSerials(db, run.id, run.terms, serialBefore + 1, lastSerial);
  if (entry.records.length > 0) {
    const { ric, runId, date, records } = entry;
    await send(db, { source: 'correction', ric, runId, date, records, correctionId: entry.id });
  }
  for (const [runId, touched] of lines) await followResearch(desk, await desk.run(runId), touched, [...ledger, entry]);
  return entry;
}

/** Stores a draft, and sends its records. `approval` is what `pass` gave, and goes into the audit trail. */
export async function enter(
  desk: Desk<ActivityTx>,
  actor: Actor,
  draft: Draft,
  marks: Marks,
  approval: object = {},
): Promise<StoredCorrection[]> {
  const made: StoredCorrection[] = [];
  for (const each of draft.entries) {
    const entry = await store(desk, actor, each, [...draft.ledger, ...made], { ...marks, togetherWith: made[0]?.id });
    made.push(entry);
    const { id, runId, nsn, condition, cause, quantity, date, undoes } = entry;
    const vouched = { confirmed: draft.confirmation, acknowledged: draft.caution?.code, ...approval };
    const detail = { runId, nsn, condition, cause, quantity, date, undoes, ...vouched };
    await record(desk.db, actor, undoes ? 'correction.undone' : 'correction.made', `corrections/${id}`, detail);
  }
  return made;
}

/** Enters a draft that a person asked for, once it has all that it needs. It refuses before it writes to the books. */
export async function submit(
  desk: Desk<ActivityTx>,
  actor: Actor,
  draft: Draft,
  request: CorrectionOptions,
): Promise<StoredCorrection[]> {
  const { caution, confirmation } = draft;
  if (caution && !request.acknowledge) throw refusal('in-infloat-window', caution.message);
  if (confirmation && !request.confirm) throw refusal('confirmation-required', confirmation);
  return enter(desk, actor, draft, { note: request.note }, await pass(desk.db, actor, actOf(draft, request)));
}

async function conclude(
  desk: Desk<ActivityTx>,
  actor: Actor,
  draft: Draft,
  request: CorrectionOptions,
): Promise<CorrectionResult> {
  const { run, ledger, entries, own, confirmation, caution } = draft;
  const made: Shown[] = request.preview
    ? entries.map((entry) => entry.correction)
    : await submit(desk, actor, draft, request);
  const correction = made[entries.indexOf(own)] as Shown;
  const opposite = made.find((other) => other !== correction) ?? null;
  return {
    ...{ correction, opposite, confirmation, caution },
    approvalGrounds: groundsFor(await readControls(desk.db), actOf(draft, request)),
    ...remainderOf(run, own.line, withDrafts(ledger, entries)),
  };
}

export function correctFinding(
  db: Db,
  actor: Actor,
  line: LineName,
  asked: CorrectionRequest,
): Promise<CorrectionResult> {
  // A finding that a line in condition L has kept from an earlier run is resolved in that run.
  const { runId, findingId } = originOf(asked.findingId) ?? { runId: line.runId, findingId: asked.findingId };
  const [where, request] = [
    { ...line, runId },
    { ...asked, findingId },
  ];
  return withApproval(db, 'Run', runId, async (tx) => {
    const desk = new Desk(tx);
    return conclude(desk, actor, await draftCorrection(desk, await researchLine(desk, where, true), request), request);
  });
}

export function undoCorrection(
  db: Db,
  actor: Actor,
  id: number,
  options: CorrectionOptions,
): Promise<CorrectionResult> {
  return withApproval(db, 'Correction', id, async (tx) => {
    const desk = new Desk(tx);
    return conclude(desk, actor, await draftUndo(desk, id, options.date), options);
  });
}

/** Latest first. */
export function listCorrections(
  db: Db,
  { runId, ric, nsn }: { runId?: number | undefined; ric?: string | undefined; nsn?: string | undefined },
  limit: number,
  before?: number,
): Promise<StoredCorrection[]> {
  const where = and(
    runId ? eq(corrections.runId, runId) : undefined,
    ric ? eq(corrections.ric, ric) : undefined,
    nsn ? eq(corrections.nsn, nsn) : undefined,
    before ? lt(corrections.id, before) : undefined,
  );
  return db.select().from(corrections).where(where).orderBy(desc(corrections.id)).limit(limit);
}
