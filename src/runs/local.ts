import type { IntakeOptions } from '../intake/contract.ts';
import { checkLayoutOverrides } from '../intake/overrides.ts';
import type { Plan } from '../qlr/plan.ts';
import { changePolicy, DEFAULT_POLICY, describeIssues } from '../qlr/policy.ts';
import { secondPlan } from '../qlr/proof-summary.ts';
import { type RunRequest, runRequestSchema } from '../qlr/request.ts';
import { DEFAULT_OWNER, settleTerms, unknownActivity } from '../qlr/terms.ts';
import { LAST_DAY, toDay, toIso } from '../records/dates.ts';
import type { BatchKind } from '../records/kinds.ts';
import { KIND_RULES } from '../records/kinds.ts';
import type { LayoutOverrides } from '../records/layouts.ts';
import type { Mapping } from '../records/mapping.ts';
import type { Activity } from '../records/model.ts';
import { isRefusal, Refusal, refusal } from '../records/refusal.ts';
import { mergeActivities } from '../records/updates.ts';
import { announcedCount, repeatedInterchange, shortHistory } from './announcements.ts';
import { type FinishedRun, finishRun } from './finish.ts';
import { loadIntoMemory, type MemoryBatch, MemorySource, type ShardJob, type Shelf, workThrough } from './memory.ts';
import { firstBalancePlace, type KnownBatch, pinBatches, strayCutoffs } from './pins.ts';
import { preparePlan, rejectsOf } from './prepare.ts';
import { checkPrevious, localPast } from './previous-cycle.ts';
import type { Received } from './receipts.ts';
import { type BatchReject, type Result, toResult } from './result.ts';
import { bucketRange, type ShardResult } from './shard.ts';
import { shortBatches } from './short-batches.ts';
import { today } from './today.ts';

export interface BatchDescription {
  kind: BatchKind;
  /** By default, the run's posting date. */
  asOf?: string;
  /** The cutoff of owner balances; by default, the run's. */
  cutoff?: string;
  append?: boolean;
  /** How many records were sent. For a depot, how many DZH the cutoff has in all its batches. */
  expectedCount?: number;
  /** Says which column is which, where the file is a table. */
  mapping?: Mapping | null;
  /** What messages call the file. */
  name?: string;
}

export interface LocalRun<Batch> {
  owner: string;
  /** The six characters that open the document number of each adjustment. */
  addressCode?: string;
  request: RunRequest;
  /** The activity's own record positions. */
  layouts?: LayoutOverrides | undefined;
  /** Earliest first. */
  batches: Batch[];
  /** Last cycle's inputs. The books are proven against them, as if that run had been posted. */
  previous?: Pick<LocalRun<Batch>, 'request' | 'layouts' | 'batches'> | undefined;
}

/** How a local run's work gets done: on this thread, or on several. */
export interface Executor<Batch> {
  /** Where `load` puts chunks, if not in memory. */
  shelf?: Shelf | undefined;
  /** Null for a file that may be left out and turns out to be empty. */
  load(batches: { batch: Batch; options: IntakeOptions }[]): Promise<(MemoryBatch | null)[]>;
  /** `keepLines` asks for the lines even if the caller wants only totals: the next cycle opens from them. */
  reconcile(job: Pick<ShardJob, 'plan' | 'pins' | 'held' | 'past' | 'keepLines'>): Promise<ShardResult[]>;
}

export function bucketCounter(first: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4)).fill(first);
}

type LocalBatch = MemoryBatch & { batch: BatchDescription; options: IntakeOptions };

/** What an empty file holds. It is kept among the batches, since records may have been announced for it. */
const NOTHING: MemoryBatch = {
  ...{ form: 'records', encoding: 'utf-8', accepted: 0, rejected: 0, skipped: 0, columns: null, warnings: [] },
  ...{ parts: [], chunks: [], rows: [], rejects: [], replaced: [], activities: [], supplyClasses: [] },
};

const labelOf = ({ name, kind }: BatchDescription): string => name ?? `the ${kind} file`;

function describe(
  { batch, options, parts, accepted, rejected, warnings }: LocalBatch,
  id: number,
): KnownBatch & Received {
  const dated = parts.filter((part) => part.ric !== '');
  return {
    ...{ id, family: id, place: id, kind: batch.kind, label: labelOf(batch), parts, warnings },
    ...{ asOf: options.asOf, cutoff: options.cutoff, append: !!batch.append, namedRic: options.defaultRic },
    rics: dated.map((part) => part.ric),
    firstDay: dated.length > 0 ? dated.reduce((first, part) => Math.min(first, part.firstDay), LAST_DAY) : null,
    expectedCount: batch.expectedCount ?? null,
    records: accepted + rejected,
  };
}

function checkAppended({ batch, interchanges }: LocalBatch, earlier: readonly LocalBatch[]): void {
  const own = new Set(batch.append ? interchanges : []);
  for (const other of earlier) {
    const repeated = other.batch.kind === batch.kind && other.interchanges?.find((one) => own.has(one));
    if (repeated) throw repeatedInterchange(repeated, labelOf(other.batch));
  }
}

type LocalResult = FinishedRun & { rejects: BatchReject[]; loaded: LocalBatch[] };

async function runPrevious<Batch extends BatchDescription>(
  input: LocalRun<Batch>,
  executor: Executor<Batch>,
): Promise<LocalResult | undefined> {
  if (!input.previous) return undefined;
  const { request, layouts, batches } = input.previous;
  return runLocally({ ...input, request, layouts, batches, previous: undefined }, executor, true).catch((error) => {
    throw error instanceof Refusal
      ? new Refusal(error.code, `In the previous cycle: ${error.message}`, error.status)
      : error;
  });
}

/** One run from start to finish with no database: the same steps as the service's, over chunks held in memory. */
export async function runLocally<Batch extends BatchDescription>(
  input: LocalRun<Batch>,
  executor: Executor<Batch>,
  keepLines = false,
): Promise<LocalResult> {
  const parsed = runRequestSchema.safeParse(input.request);
  if (!parsed.success) throw refusal('invalid-request', `The run is not valid. ${describeIssues(parsed.error)}.`);
  const request = { ...parsed.data, postingDate: parsed.data.postingDate ?? toIso(today()) };
  const policy = changePolicy(DEFAULT_POLICY, request.policy);
  if (input.layouts) checkLayoutOverrides(input.layouts);

  const activities = new Map<string, Activity>();
  const previous = await runPrevious(input, executor);
  if (previous) checkPrevious(previous.terms, request);
  // Last cycle's history and balances are held too, as a service would hold it. Its rejects were that cycle's to report.
  const loaded: LocalBatch[] = (previous?.loaded ?? [])
    .filter(({ batch }) => KIND_RULES[batch.kind].namesActivity)
    .map((earlier) => ({ ...earlier, rejects: [] }));
  const load = async (batches: Batch[]): Promise<void> => {
    const jobs = batches.map((batch) => {
      const cutoff = batch.cutoff ?? (KIND_RULES[batch.kind].needsCutoff ? request.cutoff : undefined);
      const dates = { asOf: toDay(batch.asOf ?? request.postingDate), cutoff: cutoff ? toDay(cutoff) : null };
      const reading = {
        kind: batch.kind,
        mapping: batch.mapping,
        transactions: policy.transactions,
        validConditions: policy.validConditions,
      };
      return {
        batch,
        options: { ...reading, owner: input.owner, activities, ...dates, onlyRic: null, defaultRic: request.ric },
      };
    });
    const results = await executor.load(jobs);
    for (const [index, job] of jobs.entries()) {
      const batch = { ...(results[index] ?? NOTHING), ...job };
      checkAppended(batch, loaded);
      loaded.push(batch);
    }
  };
  await load(input.batches.filter(({ kind }) => kind === 'activities'));
  for (const [ric, merged] of mergeActivities(loaded.flatMap((batch) => batch.activities))) activities.set(ric, merged);
  const activity = activities.get(request.ric);
  if (!activity) {
    const [reject] = loaded.flatMap((batch) => batch.rejects);
    throw reject
      ? new Refusal(reject.code, `activities, line ${reject.line}: ${reject.message}`)
      : unknownActivity(request.ric);
  }
  if (input.layouts) activity.layouts = input.layouts;
  const owner = { ric: input.owner, addressCode: input.addressCode ?? DEFAULT_OWNER.addressCode };
  const terms = settleTerms(request, { owner, activity, policy, lastPostedCutoff: previous?.terms.cutoff });
  await load(input.batches.filter(({ kind }) => kind !== 'activities' && KIND_RULES[kind].isReadByRuns));

  const extent = { ric: request.ric, cutoff: terms.cutoff, lookbackStart: terms.lookbackStart };
  const known = loaded.map(describe);
  const balancePlace = firstBalancePlace(known, extent);
  const pins = pinBatches(known, extent);
  const held = loaded.map((batch) => batch.chunks);
  const unmended = loaded.flatMap(({ batch, options, parts, rejects }, place) => {
    if (!KIND_RULES[batch.kind].rejectsHoldLines) return [];
    const cutoffs = options.cutoff === null ? parts.map((part) => part.cutoff).filter(Boolean) : [options.cutoff];
    const context = { batchRics: parts.map((part) => part.ric), batchCutoffs: cutoffs, batchAsOf: options.asOf };
    return rejects.map((reject) => ({
      ...reject,
      ...context,
      place,
      batchId: place,
      file: labelOf(batch),
      dismissed: false,
    }));
  });
  const announced = loaded.flatMap(({ announced: own = [] }, place) =>
    own
      .filter(({ ric, cutoff }) => ric === extent.ric && cutoff === extent.cutoff)
      .map((one) => ({ ...one, batch: place, place })),
  );
  const holding = rejectsOf(unmended, terms, balancePlace);
  const inputs = {
    pins,
    announced: announcedCount(known, pins, announced),
    rejects: holding,
    supplyClasses: loaded.flatMap((batch) => batch.supplyClasses),
    replaced: loaded.flatMap((batch) => batch.replaced),
    underInventory: [],
    received: known,
    failed: [],
    warnings: [
      ...strayCutoffs(known, extent),
      ...shortBatches(known, terms, balancePlace),
      ...shortHistory(announced, terms, pins, holding),
    ],
  };
  const { past, opening } = localPast(terms, known, previous);
  const first = await preparePlan(
    { ...terms, opening },
    request,
    inputs,
    new MemorySource(held, pins, extent, executor.shelf),
  );
  const reconcile = async (plan: Plan): Promise<FinishedRun> =>
    finishRun(plan, await executor.reconcile({ plan, pins, held, past, keepLines }));
  const run = await reconcile(first);
  const second = secondPlan(first, run.tally);
  const rejects = loaded.flatMap(({ batch, rejects: own }) =>
    own.map((reject) => ({ kind: batch.kind, ...(batch.name && { file: batch.name }), ...reject })),
  );
  return { ...(second ? await reconcile(second) : run), rejects, loaded };
}

export interface BatchInput extends BatchDescription {
  /** The content of the file. */
  source: AsyncIterable<Uint8Array> | Uint8Array | string;
}

async function* bytesOf(source: BatchInput['source']): AsyncGenerator<Uint8Array> {
  if (typeof source === 'string') yield Buffer.from(source);
  else if (source instanceof Uint8Array) yield source;
  else yield* source;
}

/** An idle month's history is an empty file. What a run cannot do without is refused later, by name. */
export function unlessEmpty(error: unknown, file: string | undefined): null {
  if (isRefusal(error, 'empty-file')) return null;
  throw file && error instanceof Refusal ? new Refusal(error.code, `${file}: ${error.message}`) : error;
}

/** Reconciles one activity at one cutoff, with no server or database. `shards` changes how, never what. */
export async function reconcileBatches(input: LocalRun<BatchInput> & { shards?: number }): Promise<Result> {
  const { shards = 1 } = input;
  const run = await runLocally(input, {
    load: (jobs) =>
      Promise.all(
        jobs.map(({ batch, options }) =>
          loadIntoMemory(bytesOf(batch.source), options).catch((error) => unlessEmpty(error, batch.name)),
        ),
      ),
    reconcile: (job) =>
      Promise.all(
        Array.from({ length: shards }, (_, shard) => {
          const [first, end] = bucketRange(shard, shards);
          return workThrough({ ...job, keepLines: true, next: bucketCounter(first), end });
        }),
      ),
  });
  return toResult(run);
}
