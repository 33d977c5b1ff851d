import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { type Db, describeError, isUnavailable, raw } from '../../../db/client.ts';
import { readUnapplied } from '../../../db/ledger.ts';
import { readLinesOf } from '../../../db/run-lines.ts';
import { readUpload } from '../../../db/uploads.ts';
import { takesSerial, withSerial } from '../../adjustments/records.ts';
import type { Unapplied } from '../../ledger/sent.ts';
import type { Listed } from '../../qlr/open-lines.ts';
import { drawSample, sampled } from '../../qlr/research-lists.ts';
import { addTallies, type Tally } from '../../qlr/tally.ts';
import { runWarnings } from '../../qlr/warnings.ts';
import { sum } from '../../records/collections.ts';
import type { Line } from '../../records/result.ts';
import { CAUSE_RULES } from '../../research/findings.ts';
import { byStockNumber } from '../../runs/finish.ts';
import { bucketRange, keepIn, nothingWorked } from '../../runs/shard.ts';
import { everyLine, everyListed } from './results.ts';
import { getCompleteRun } from './runs.ts';
import { readPlan, reconcileShard } from './shards.ts';

export interface Verification {
  lines: number;
  records: number;
  /** Empty when the run still agrees with its inputs. */
  differences: string[];
  /** Lines of a run made under earlier rules for causes, which today's rules explain in another way. */
  explainedAnew: string[];
}

const MOST_DIFFERENCES = 50;
const asStored = <T>(value: T): T => JSON.parse(JSON.stringify(value));

const withFindingsAddedUp = (line: Line): object => ({ ...line, findings: sum(line.findings, (f) => f.quantity) });

const unappliedKeys = (records: readonly Unapplied[]): string[] =>
  records.map(({ recordId, condition, outstanding }) => `${recordId} ${condition} ${outstanding}`).sort();

async function digestOf(db: Db, batchId: number): Promise<string> {
  const hash = createHash('sha256');
  for await (const piece of readUpload(db, batchId)) hash.update(piece);
  return hash.digest('hex');
}

/** The run's batches whose stored file is not the one that the audit trail recorded. */
async function changedFiles(db: Db, runId: number): Promise<number[]> {
  const received = await raw(db)<{ id: number; sha256: string }[]>`
    select i.batch_id as id, a.detail->>'sha256' as sha256 from run_inputs i
    join audit a on a.subject = 'batches/' || i.batch_id and a.action = 'batch.received'
    where i.run_id = ${runId} order by 1`;
  const changed: number[] = [];
  for (const { id, sha256 } of received) {
    const digest = await digestOf(db, id).catch((error) => {
      if (isUnavailable(error)) throw error;
    });
    if (digest !== sha256) changed.push(id);
  }
  return changed;
}

/** Works a run out again from the inputs that it pinned, and compares every line, record, total and warning. */
export async function verifyRun(
  db: Db,
  runId: number,
  progress: (fraction: number) => void = () => {},
): Promise<Verification> {
  const run = await getCompleteRun(db, runId);
  const plan = await readPlan(db, runId);
  const differences = (await changedFiles(db, runId)).map((id) => `The file of batch ${id} differs.`);
  const compare = (what: string, stored: unknown, now: unknown): void => {
    if (differences.length < MOST_DIFFERENCES && !isDeepStrictEqual(stored, now)) differences.push(`${what} differs.`);
  };
  const explainedAnew: string[] = [];
  const storedSample = new Set<string>();
  for await (const { nsn } of everyLine(db, runId, { report: 'F-024D-2' })) storedSample.add(nsn);

  const tallies: Tally[] = [];
  const candidates: string[][] = [];
  const listed: Listed[][] = [];
  const keyOf = (line: Line): string => `${line.nsn} ${line.condition}`;
  const seen = new Set<string>();
  for (let shard = 0; shard < run.shards; shard++) {
    const worked = nothingWorked();
    const totals = await reconcileShard(db, run, plan, shard, keepIn(worked)).catch((error) => {
      if (isUnavailable(error)) throw error;
      differences.push(`Its stored inputs cannot be read: ${describeError(error).message}.`);
    });
    if (!totals) return { lines: seen.size, records: 0, differences, explainedAnew };
    const result = { ...totals, ...worked };
    const stored = new Map(
      (await readLinesOf(db, runId, [...new Set(result.lines.map((line) => line.nsn))])).map((line) => [
        keyOf(line),
        line,
      ]),
    );
    for (const line of result.lines) {
      if (line.reports.length > 0 && storedSample.has(line.nsn)) line.reports = sampled(line.reports);
      const [then, now] = [stored.get(keyOf(line)), asStored(line)];
      if (then && plan.causeRules !== CAUSE_RULES && !isDeepStrictEqual(then.findings, now.findings)) {
        explainedAnew.push(keyOf(line));
        compare(`Line ${keyOf(line)}`, withFindingsAddedUp(then), withFindingsAddedUp(now));
      } else {
        compare(`Line ${keyOf(line)}`, then, now);
      }
      seen.add(keyOf(line));
    }

    const found = await readUnapplied(db, [runId], bucketRange(shard, run.shards));
    compare('What the owner had not applied', unappliedKeys(found), unappliedKeys(result.unapplied));
    tallies.push(result.tally);
    candidates.push(result.candidates);
    listed.push(result.listed);
    progress((shard + 1) / run.shards);
  }
  const [counted] = await raw(db)`select count(*)::int from run_lines where run_id = ${runId}`;
  if (counted?.count !== seen.size) {
    for await (const line of everyLine(db, runId, {})) compare(`Line ${keyOf(line)}`, true, seen.has(keyOf(line)));
  }
  compare('The sample', storedSample, drawSample(plan, candidates.flat()));
  const tally = addTallies(tallies);
  compare('The tally', run.tally, explainedAnew.length > 0 ? { ...tally, causes: run.tally.causes } : tally);
  compare('The list of warnings', run.warnings, runWarnings(plan, tally));

  const records = byStockNumber(listed.flat());
  let serial = run.serialsBefore;
  let index = 0;
  for await (const stored of everyListed(db, runId, { to: 'listing' })) {
    const now = records[index++];
    compare(
      `The ${stored.dic} of ${stored.nsn}`,
      stored,
      now && takesSerial(now.dic) ? { ...now, image: withSerial(plan, now.image, ++serial) } : now,
    );
  }
  compare('The number of records', index, records.length);
  return { lines: seen.size, records: records.length, differences, explainedAnew };
}
