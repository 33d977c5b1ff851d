import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { Zip, ZipDeflate, ZipPassThrough } from 'fflate';
import type { Db } from '../../../db/client.ts';
import { toDay } from '../../records/dates.ts';
import { render } from '../../reports/render.ts';
import { left, type Report } from '../../reports/table.ts';
import { listAudit } from '../admin/audit.ts';
import { listApprovals } from '../approvals/deciding.ts';
import { getCompleteRun } from '../runs/runs.ts';
import { readAttachment } from './attachments.ts';
import { readCaseFile } from './case-file.ts';
import { readDrillDown } from './drill-down.ts';
import { type Dossier, fileNameOf, summarise } from './evidence-summary.ts';
import type { LineName } from './research-line.ts';
import { readSources } from './sources.ts';

const MOST_ENTRIES = 10_000;

async function readDossier(db: Db, where: LineName): Promise<Dossier> {
  const { runId, nsn, condition } = where;
  const run = await getCompleteRun(db, runId);
  const line = await readDrillDown(db, where, true);
  const file = line.case && (await readCaseFile(db, line.case.id));
  const sources = await readSources(db, where);
  const ofRun = await listApprovals(db, { subject: `runs/${runId}` }, MOST_ENTRIES);
  const ofStock = await listApprovals(db, { ric: run.ric, nsn }, MOST_ENTRIES);
  const isOfLine = (each: (typeof ofStock)[number]): boolean =>
    each.subject === `cases/${file?.id}` ||
    (each.runId === runId && [condition, file?.condition, file?.otherCondition].includes(each.condition));
  const approvals = [...ofRun, ...ofStock.filter(isOfLine)].sort((a, b) => a.id - b.id);
  const named = (kind: string, rows: readonly { id: number }[] = []): string[] => rows.map(({ id }) => `${kind}/${id}`);
  const subjects = [
    ...[...named('runs', [run]), ...named('cases', file && [file]), ...named('questions', file?.questions)],
    ...[
      ...named('corrections', line.corrections),
      ...named('pairings', line.pairings),
      ...named('approvals', approvals),
    ],
    ...named('batches', sources.batches),
  ];
  const trail = (await listAudit(db, { subjects }, MOST_ENTRIES)).reverse();
  return { run, line, file, sources, approvals, trail };
}

function sourceReport({ run, sources }: Dossier): Report {
  const names = new Map(sources.batches.map(({ id, name }) => [id, name]));
  return {
    ...{ id: 'SOURCES', title: 'Source Records', captions: [], owner: run.terms.owner, date: toDay(run.cutoff) },
    columns: ['Batch', 'File', 'Line', 'Holds', 'Date', 'Record as sent', 'Record as read'].map((header) =>
      left(header, 0),
    ),
    rows: sources.items.map(({ batchId, line, stream, date, record, image }) => ({
      cells: [batchId, names.get(batchId) ?? null, line, stream, date, record, image],
    })),
  };
}

type EvidenceFile = [name: string, content: Buffer];
const json = (name: string, value: unknown): EvidenceFile => [
  name,
  Buffer.from(`${JSON.stringify(value ?? null, null, 2)}\n`),
];

async function* entriesOf(db: Db, dossier: Dossier): AsyncGenerator<EvidenceFile> {
  const { run, line, file, sources, approvals, trail } = dossier;
  const { corrections, pairings, case: _case, history, ...worked } = line;
  yield ['summary.txt', Buffer.from(summarise(dossier))];
  yield ['source-records.csv', await buffer(render(sourceReport(dossier), 'csv'))];
  yield json('batches.json', sources.batches);
  yield json('arithmetic.json', worked);
  yield json('histories.json', history);
  yield json('policy.json', run.terms.policy);
  yield json('corrections.json', { corrections, pairings });
  yield json('approvals.json', approvals);
  yield json('case.json', file);
  yield json('audit-trail.json', trail);
  for (const attachment of file?.attachments ?? [])
    yield [fileNameOf(attachment), (await readAttachment(db, attachment.caseId, attachment.id)).data];
}

/** Ends with the digest of each entry, in the form that `sha256sum -c` checks. */
async function* withDigests(entries: AsyncIterable<EvidenceFile>): AsyncGenerator<EvidenceFile> {
  let digests = '';
  for await (const [name, content] of entries) {
    digests += `${createHash('sha256').update(content).digest('hex')}  ${name}\n`;
    yield [name, content];
  }
  yield ['SHA256SUMS', Buffer.from(digests)];
}

async function* zipped(entries: AsyncIterable<EvidenceFile>): AsyncGenerator<Uint8Array> {
  const written: Uint8Array[] = [];
  const zip = new Zip((error, piece) => {
    if (error) throw error;
    written.push(piece);
  });
  for await (const [name, content] of entries) {
    // Scans and PDFs are packed already, and deflating them would hold up other requests.
    const entry = name.startsWith('attachments/') ? new ZipPassThrough(name) : new ZipDeflate(name);
    zip.add(entry);
    entry.push(content, true);
    yield* written.splice(0);
  }
  zip.end();
  yield* written;
}

/** All that an auditor needs to follow one line, as a zip. It refuses before the first byte, or not at all. */
export async function readEvidence(
  db: Db,
  where: LineName,
): Promise<{ name: string; content: AsyncIterable<Uint8Array> }> {
  const dossier = await readDossier(db, where);
  const { ric, cutoff } = dossier.run;
  const name = `evidence-${ric}-${cutoff}-${where.nsn}-${where.condition.replace(/\W/, '_')}.zip`;
  return { name, content: zipped(withDigests(entriesOf(db, dossier))) };
}
