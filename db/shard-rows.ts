import { bucketOf } from '../src/chunks/hash.ts';
import { groupBy, sum } from '../src/records/collections.ts';
import type { Finding, Line } from '../src/records/result.ts';
import type { Worked } from '../src/runs/shard.ts';
import type { Db } from './client.ts';
import { KeyedRows } from './keyed-rows.ts';
import { partitionSuffix } from './partitions.ts';
import { FREEZE_TAG, HELD_FOR_RESEARCH_TAG, isCommon } from './run-lines.ts';
import type { LineDetail } from './schema/index.ts';

const BALANCES = 'condition, unit_of_issue, purpose, owner_quantity, depot_quantity';

function detailOf(line: Line): object | null {
  const { name, unmatched, findings, reason, freezeCode, carried, rollForward, control, offset } = line;
  if (name === undefined && reason === undefined && carried === undefined) return null;
  const detail = { name, unmatched, findings, reason, freezeCode, carried, rollForward, control, offset };
  return detail satisfies Record<keyof LineDetail, unknown>;
}

const list = (values: readonly string[]): string => (values.length === 0 ? '{}' : `{${values}}`);

/** A shard's result as COPY takes it, so that none of this work is done inside its transaction. */
export class ShardRows {
  private readonly plainLines: KeyedRows;
  private readonly lines: KeyedRows;
  private readonly tags: KeyedRows;
  private readonly findings: KeyedRows;
  private readonly records: KeyedRows;
  private readonly unapplied: KeyedRows;

  constructor(private readonly runId: number) {
    const rows = (table: string, columns: string): KeyedRows => new KeyedRows(table, columns, runId);
    this.plainLines = rows('run_lines', BALANCES);
    this.lines = rows('run_lines', `${BALANCES}, outcome, adjustment, value, errors, reports, detail`);
    this.tags = rows('run_line_tags', 'condition, tag, value');
    this.findings = rows('run_findings', 'condition, cause, dic, findings, units');
    this.records = rows('run_records', 'seq, bucket, dic, condition, quantity, code, recipient, remarks, image');
    this.unapplied = rows('run_unapplied', 'condition, bucket, record_id, outstanding');
  }

  /** Adds one stock number's lines and records. */
  add({ lines, listed, unapplied }: Worked): void {
    for (const { nsn, condition, recordId, outstanding } of unapplied)
      this.unapplied.row(nsn).text(condition).number(bucketOf(nsn)).number(recordId).text(String(outstanding));
    for (const line of lines) this.addLine(line);
    for (const [seq, record] of listed.entries()) {
      const { nsn, dic, condition, to, remarks, image } = record;
      const { quantity, code } = record.to === 'none' ? { quantity: null, code: null } : record;
      this.records.row(nsn).number(seq).number(bucketOf(nsn)).text(dic).text(condition);
      this.records.number(quantity).text(code).text(to).text(remarks).text(image);
    }
  }

  async write(db: Db): Promise<void> {
    const partition = await partitionSuffix(db, this.runId);
    for (const rows of [this.plainLines, this.lines, this.tags, this.findings, this.records, this.unapplied])
      await rows.write(db, partition);
  }

  private addLine(line: Line): void {
    const { nsn, condition, outcome, errors, reports, value } = line;
    const detail = detailOf(line);
    const isPlain = outcome === 'balanced' && detail === null;
    const row = (isPlain ? this.plainLines : this.lines).row(nsn).text(condition);
    row.text(line.unitOfIssue).text(line.purpose).number(line.ownerQuantity).number(line.depotQuantity);
    if (isPlain) return;
    row.text(outcome).number(line.adjustment).text(value).text(list(errors)).text(list(reports)).json(detail);
    if (isCommon(outcome) && errors.length === 0) return;
    const tags = [
      ...(isCommon(outcome) ? [] : [outcome]),
      ...errors,
      ...reports,
      ...(line.freezeCode ? [FREEZE_TAG] : []),
      ...(outcome === 'not-compared' && line.control ? [HELD_FOR_RESEARCH_TAG] : []),
    ];
    for (const tag of tags) this.tags.row(nsn).text(condition).text(tag).text(value);
    const dicOf = (finding: Finding): string => finding.evidence[0]?.dic ?? '';
    for (const findings of groupBy(line.findings, (f) => `${f.cause} ${dicOf(f)}`).values()) {
      const first = findings[0] as Finding;
      this.findings.row(nsn).text(condition).text(first.cause).text(dicOf(first));
      this.findings.number(findings.length).number(sum(findings, (f) => Math.abs(f.quantity)));
    }
  }
}
