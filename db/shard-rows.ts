import { bucketOf } from '../src/blocks/hash.ts';
import { groupBy, sum } from '../src/records/collections.ts';
import type { Line } from '../src/records/result.ts';
import type { Worked } from '../src/runs/shard.ts';
import type { Db } from './client.ts';
import { field, TextRows } from './copy.ts';
import { FREEZE_TAG, isCommon } from './lines.ts';

const KEY = 'run_id, nsn, condition';
const BALANCES = `${KEY}, unit_of_issue, purpose, owner_quantity, depot_quantity`;

function detailOf({ name, unmatched, findings, reason, freezeCode, carried, control, offset }: Line): string | null {
  if (name === undefined && reason === undefined && carried === undefined) return null;
  return JSON.stringify({ name, unmatched, findings, reason, freezeCode, carried, control, offset });
}

const list = (values: readonly string[]): string => (values.length === 0 ? '{}' : `{${values}}`);

/** A shard's result as COPY takes it, so that none of this work is done inside its transaction. */
export class ShardRows {
  private readonly plainLines = new TextRows(`run_lines (${BALANCES})`);
  private readonly lines = new TextRows(`run_lines (${BALANCES}, outcome, adjustment, value, errors, reports, detail)`);
  private readonly tags = new TextRows(`run_line_tags (${KEY}, tag, value)`);
  private readonly findings = new TextRows(`run_findings (${KEY}, cause, dic, findings, units)`);
  private readonly records = new TextRows(
    'run_records (run_id, nsn, seq, bucket, dic, condition, quantity, code, recipient, remarks, image)',
  );

  constructor(private readonly runId: number) {}

  /** One stock number's. */
  add({ lines, listed }: Worked): void {
    for (const line of lines) this.addLine(line);
    for (const [seq, record] of listed.entries()) {
      const { nsn, dic, condition, to, remarks, image } = record;
      const { quantity, code } = record.to === 'none' ? { quantity: null, code: null } : record;
      this.records.add(
        [this.runId, nsn, seq, bucketOf(nsn), dic, condition, quantity, code, to, remarks, image].map(field).join('\t'),
      );
    }
  }

  async write(db: Db): Promise<void> {
    for (const rows of [this.plainLines, this.lines, this.tags, this.findings, this.records]) await rows.write(db);
  }

  private addLine(line: Line): void {
    const { outcome, errors, reports, value } = line;
    const key = `${this.runId}\t${line.nsn}\t${field(line.condition)}`;
    const balances = `${field(line.unitOfIssue)}\t${field(line.purpose)}\t${line.ownerQuantity}\t${field(line.depotQuantity)}`;
    const detail = detailOf(line);
    if (outcome === 'balanced' && detail === null) {
      this.plainLines.add(`${key}\t${balances}`);
      return;
    }
    this.lines.add(
      `${key}\t${balances}\t${outcome}\t${line.adjustment}\t${value}\t${list(errors)}\t${list(reports)}\t${field(detail)}`,
    );
    if (isCommon(outcome) && errors.length === 0) return;
    const tags = [
      ...(isCommon(outcome) ? [] : [outcome]),
      ...errors,
      ...reports,
      ...(line.freezeCode ? [FREEZE_TAG] : []),
    ];
    for (const tag of tags) this.tags.add(`${key}\t${tag}\t${value}`);
    for (const [kind, findings] of groupBy(line.findings, (f) => `${f.cause}\t${field(f.evidence[0]?.dic ?? '')}`)) {
      this.findings.add(`${key}\t${kind}\t${findings.length}\t${sum(findings, (f) => Math.abs(f.quantity))}`);
    }
  }
}
