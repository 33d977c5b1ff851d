import { createReadStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import type { ColumnsRead } from '../../intake/contract.ts';
import { type InspectedRecord, type Inspection, inspectBatch } from '../../intake/inspect.ts';
import { checkLayoutOverrides } from '../../intake/overrides.ts';
import { parseObject } from '../../intake/tables/json.ts';
import { describeIssues } from '../../qlr/policy.ts';
import { dayOf, parseIso } from '../../records/dates.ts';
import type { BatchKind } from '../../records/kinds.ts';
import type { LayoutOverrides } from '../../records/layouts.ts';
import { type Mapping, mappingSchema } from '../../records/mapping.ts';
import { refusal } from '../../records/refusal.ts';
import { characterCount, fitted } from '../../records/text.ts';

export interface InspectFlags {
  kind?: BatchKind;
  asOf?: string;
  /** A JSON file of overrides, applied to every activity. */
  layout?: string;
  /** A JSON file that says which column is which. */
  mapping?: string;
  limit: number;
  json?: boolean;
  owner: string;
}

/** Stands for the activity of a table with no RIC column, which a folder or a depot's key would name. */
const ANY_RIC = 'ANY';

const FILE_FAULTS: Record<string, string> = {
  ENOENT: 'does not exist',
  ENOTDIR: 'does not exist',
  EISDIR: 'is a folder, not a file',
  EACCES: 'may not be read by this user',
};

function unreadable(path: string): (error: NodeJS.ErrnoException) => never {
  return (error) => {
    const fault = FILE_FAULTS[error.code ?? ''];
    throw fault ? refusal('unreadable-file', `${path} ${fault}.`) : error;
  };
}

async function readOverrides(path: string): Promise<LayoutOverrides> {
  const text = await readFile(path, 'utf8').catch(unreadable(path));
  let overrides: LayoutOverrides;
  try {
    overrides = JSON.parse(text.trim());
  } catch {
    throw refusal('bad-layout', `${path} is not JSON. Write it as {"dzh": {"quantity": [25, 31]}}.`);
  }
  checkLayoutOverrides(overrides);
  return overrides;
}

async function readMapping(path: string): Promise<Mapping> {
  const text = await readFile(path, 'utf8').catch(unreadable(path));
  const parsed = mappingSchema.safeParse(parseObject(text.trim()));
  if (parsed.success) return parsed.data;
  throw refusal('bad-mapping', `${path} is no mapping such as {"nsn": "Material"}. ${describeIssues(parsed.error)}.`);
}

/** A file's control characters must not reach the terminal. */
const printable = (text: string): string => text.replace(/\p{Cc}/gu, '·');

function renderRecord({ line, record, fields, problem }: InspectedRecord, isX12: boolean): string[] {
  const rows = fields.map(({ name, positions, column, raw, value, unconfirmed }) => [
    `${positions ?? column}${unconfirmed ? '†' : ''}`,
    name,
    `[${raw}]`,
    value ?? '-',
  ]);
  const widths = [0, 1, 2].map((at) => Math.max(...rows.map((row) => characterCount(row[at] ?? ''))));
  return [
    `${isX12 ? 'Segment' : 'Line'} ${line}: ${problem ? `rejected (${problem.code}). ${problem.message}` : 'accepted'}`,
    ...(isX12 ? record.split('\n') : [record]),
    ...rows.map((row) =>
      `  ${row.map((cell, at) => (widths[at] === undefined ? cell : fitted(cell, widths[at]))).join('  ')}`.trimEnd(),
    ),
    '',
  ];
}

function renderColumns({ read, leftOut }: ColumnsRead): string[] {
  const sources = read.map(({ field, column, value }) => (column ? `${column} as ${field}` : `${field} is "${value}"`));
  return [`Read: ${sources.join(', ')}`, `Left out: ${leftOut.join(', ') || 'nothing'}`];
}

export function renderInspection({ kind, form, encoding, columns, warnings, records }: Inspection): string {
  const lines = [
    `Kind ${kind}, form ${form}, encoding ${encoding}`,
    ...(columns ? renderColumns(columns) : []),
    ...warnings.map(({ code, message }) => `Warning (${code}): ${message}`),
    '',
    ...records.flatMap((record) => renderRecord(record, form === 'x12')),
  ];
  if (records.some(({ fields }) => fields.some((field) => field.unconfirmed))) {
    lines.push(
      `† No source confirms these ${form === 'x12' ? 'elements, or their codes' : 'positions'}. If they are wrong, try others with --layout FILE.`,
      '',
    );
  }
  return lines.map(printable).join('\n');
}

export async function inspectCommand(file: string, flags: InspectFlags): Promise<void> {
  const asOf = flags.asOf === undefined ? dayOf(new Date()) : parseIso(flags.asOf);
  if (asOf === null) throw refusal('bad-date', `--as-of ${flags.asOf} is not a date such as 2026-08-14.`);
  const options = {
    kind: flags.kind ?? null,
    owner: flags.owner,
    activities: null,
    asOf,
    cutoff: null,
    onlyRic: null,
    defaultRic: ANY_RIC,
    layouts: flags.layout === undefined ? null : await readOverrides(flags.layout),
    mapping: flags.mapping === undefined ? null : await readMapping(flags.mapping),
  };
  const inspection = await inspectBatch(createReadStream(file), options, flags.limit).catch(unreadable(file));
  process.stdout.write(flags.json ? `${JSON.stringify(inspection, null, 2)}\n` : renderInspection(inspection));
}
