import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { readRecordedDigests } from '../../../db/batches.ts';
import { type Db, describeError, isUnavailable } from '../../../db/client.ts';
import { readUnapplied } from '../../../db/ledger.ts';
import { countLines, readLinesOf } from '../../../db/run-lines.ts';
import { readUpload } from '../../../db/uploads.ts';
import type { Unapplied } from '../../ledger/sent.ts';
import type { Listed } from '../../qlr/open-lines.ts';
import type { Plan } from '../../qlr/plan.ts';
import { sum } from '../../records/collections.ts';
import { isRefusal } from '../../records/refusal.ts';
import type { Line } from '../../records/result.ts';
import { CAUSE_RULES } from '../../research/findings.ts';
import { byStockNumber, conclude, markSampled, Numbering } from '../../runs/finish.ts';
import { bucketRange, keepIn, nothingWorked, type ShardTotals } from '../../runs/shard.ts';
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
  /** Batches whose file retention had removed before the run read their records. */
  withoutFile: number[];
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

/** Compares each of the run's files with the digest that the audit trail recorded. */
async function compareFiles(db: Db, runId: number, differences: Differences): Promise<void> {
  for (const { id, sha256 } of await readRecordedDigests(db, runId)) {
    const digest = await digestOf(db, id).catch((error) => (isUnavailable(error) ? Promise.reject(error) : error));
    if (isRefusal(digest, 'file-removed')) differences.withoutFile.push(id);
    else if (digest !== sha256) differences.found.push(`The file of batch ${id} differs.`);
  }
}

const keyOf = ({ nsn, condition }: Line): string => `${nsn} ${condition}`;

/** What differs between a stored run and the same run worked out again. */
class Differences {
  readonly found: string[] = [];
  readonly explainedAnew: string[] = [];
  readonly withoutFile: number[] = [];
  readonly linesSeen = new Set<string>();

  constructor(private readonly plan: Plan) {}

  compare(what: string, stored: unknown, now: unknown): void {
    if (this.found.length < MOST_DIFFERENCES && !isDeepStrictEqual(stored, now)) this.found.push(`${what} differs.`);
  }

  compareLines(stored: readonly Line[], worked: readonly Line[]): void {
    const byKey = new Map(stored.map((line) => [keyOf(line), line]));
    for (const line of worked) {
      const key = keyOf(line);
      const [then, now] = [byKey.get(key), asStored(line)];
      this.linesSeen.add(key);
      if (then && this.plan.causeRules !== CAUSE_RULES && !isDeepStrictEqual(then.findings, now.findings)) {
        this.explainedAnew.push(key);
        this.compare(`Line ${key}`, withFindingsAddedUp(then), withFindingsAddedUp(now));
      } else {
        this.compare(`Line ${key}`, then, now);
      }
    }
  }

  verification(records: number): Verification {
    const { found, explainedAnew, withoutFile } = this;
    return { lines: this.linesSeen.size, records, differences: found, explainedAnew, withoutFile };
  }
}

/** Works a run out again from the inputs that it pinned, and compares every line, record, total and warning. */
export async function verifyRun(
  db: Db,
  runId: number,
  progress: (fraction: number) => void = () => {},
): Promise<Verification> {
  const run = await getCompleteRun(db, runId);
  const plan = await readPlan(db, runId);
  const differences = new Differences(plan);
  await compareFiles(db, runId, differences);
  // Lines are compared a shard at a time, before the sample can be drawn again. So the stored one stands in until then.
  const storedSample = new Set<string>();
  for await (const { nsn } of everyLine(db, runId, { report: 'F-024D-2' })) storedSample.add(nsn);

  const shards: (ShardTotals & { listed: Listed[] })[] = [];
  for (let shard = 0; shard < run.shards; shard++) {
    const worked = nothingWorked();
    const totals = await reconcileShard(db, run, plan, shard, keepIn(worked)).catch((error) => {
      if (isUnavailable(error)) throw error;
      differences.found.push(`Its stored inputs cannot be read: ${describeError(error).message}.`);
    });
    if (!totals) return differences.verification(0);
    const { lines, listed, unapplied } = worked;
    markSampled(lines, storedSample);
    differences.compareLines(await readLinesOf(db, runId, [...new Set(lines.map((line) => line.nsn))]), lines);
    const storedUnapplied = await readUnapplied(db, [runId], bucketRange(shard, run.shards));
    differences.compare('What the owner had not applied', unappliedKeys(storedUnapplied), unappliedKeys(unapplied));
    shards.push({ ...totals, listed });
    progress((shard + 1) / run.shards);
  }
  const { linesSeen, explainedAnew } = differences;
  if ((await countLines(db, runId)) !== linesSeen.size) {
    for await (const line of everyLine(db, runId, {}))
      differences.compare(`Line ${keyOf(line)}`, true, linesSeen.has(keyOf(line)));
  }

  const { tally, warnings, sample } = conclude(plan, shards);
  differences.compare('The sample', storedSample, sample);
  differences.compare(
    'The tally',
    run.tally,
    explainedAnew.length > 0 ? { ...tally, causes: run.tally.causes } : tally,
  );
  differences.compare('The list of warnings', run.warnings, warnings);

  const records = byStockNumber(shards.flatMap(({ listed }) => listed));
  new Numbering(plan, run.serialsBefore).number(records);
  let count = 0;
  for await (const stored of everyListed(db, runId, { to: 'listing' }))
    differences.compare(`The ${stored.dic} of ${stored.nsn}`, stored, records[count++]);
  differences.compare('The number of records', count, records.length);
  return differences.verification(records.length);
}
