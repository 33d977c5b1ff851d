import type { SecondThread } from '../../hosting/second-thread.ts';
import { proofOf } from '../../qlr/proof-summary.ts';
import type { Owner } from '../../qlr/terms.ts';
import { plural } from '../../records/collections.ts';
import { KIND_RULES, kindsWhere } from '../../records/kinds.ts';
import { refusal } from '../../records/refusal.ts';
import { rejectListing } from '../../reports/listings.ts';
import { renderText } from '../../reports/render-text.ts';
import { RUN_REPORTS, type RunContents, reportsOf, runReport } from '../../reports/run-reports.ts';
import { inPieces } from '../../reports/table.ts';
import { explainLine } from '../../research/steps.ts';
import { type FinishedRun, outboundOf } from '../../runs/finish.ts';
import { runLocally } from '../../runs/local.ts';
import { type BatchReject, resultHead } from '../../runs/result.ts';
import { AdjustmentWriter } from '../../x12/adjustments.ts';
import { clockNumber } from '../../x12/writing.ts';
import { executorOf } from '../executor.ts';
import { type BatchFile, type Folder, readFolder } from '../folder.ts';
import { headline } from '../headline.ts';
import { replaceFiles } from '../out-folder.ts';
import { jsonList, plain, print, proofText, remarksText } from '../output.ts';
import { Progress } from '../progress.ts';

type FolderResult = FinishedRun & { rejects: BatchReject[] };

function contentsOf(run: FinishedRun): RunContents {
  return { ...run, lines: (list) => run.lines.filter((line) => line.reports.includes(list)), listed: () => run.listed };
}

async function* resultJson(run: FolderResult): AsyncGenerator<string> {
  yield JSON.stringify(resultHead(run)).slice(0, -1);
  yield* jsonList('lines', run.lines, explainLine);
  yield* jsonList('transactions', outboundOf(run));
  yield '}\n';
}

function* images(run: FinishedRun): Generator<string> {
  for (const { image } of outboundOf(run)) yield `${image}\n`;
}

/** Returns a few lines that say what it wrote. */
async function writeOut(folder: string, run: FolderResult, partners: Folder['partners']): Promise<string> {
  const { FILE_FORMATS, render } = await import('../../reports/render.ts');
  const heading = { owner: run.terms.owner, date: run.terms.postingDate };
  const tables = [
    ...reportsOf(run.terms).map((name) => () => runReport(name, contentsOf(run))),
    () => rejectListing(heading, run.rejects),
  ];
  // A depot of another kind has other reports, and those must not stay beside this run's.
  const outdated = RUN_REPORTS.flatMap((name) =>
    Object.values(FILE_FORMATS).map(({ extension }) => `${name}.${extension}`),
  );
  await replaceFiles(folder, outdated, async (write) => {
    for (const table of tables) {
      for (const format of ['text', 'csv', 'xlsx'] as const) {
        await write(`${table().id}.${FILE_FORMATS[format].extension}`, render(table(), format));
      }
    }
    await write('transactions.txt', inPieces(images(run)));
    const { owner, activity, postingDate: date } = run.terms;
    const at = new Date();
    const stamp = { number: clockNumber(at), at, isProduction: true };
    const adjustments = new AdjustmentWriter({ owner, activity, partners, date });
    await write('transactions.x12', inPieces(adjustments.write([outboundOf(run)], async () => stamp)));
    await write('result.json', inPieces(resultJson(run)));
  });
  return [
    `Wrote to ${plain(folder)}:`,
    `  ${tables.map((table) => table().id).join(', ')}, each as .txt, .csv and .xlsx`,
    '  transactions.txt, the outbound records',
    '  transactions.x12, the gains and losses among them, as 947I',
    '  result.json, the whole result\n',
  ].join('\n');
}

async function* summary(run: FolderResult): AsyncGenerator<string> {
  const { terms, tally, warnings, rejects } = run;
  yield headline(run);
  for (const name of terms.activity.accountable ? (['F-024E', 'F-024C'] as const) : (['F-024C'] as const)) {
    yield* renderText(runReport(name, contentsOf(run)));
    yield '\n';
  }
  const causes = Object.entries(tally.causes).sort(([a, x], [b, y]) => y.lines - x.lines || (a < b ? -1 : 1));
  if (causes.length > 0) yield `Findings: ${causes.map(([cause, { lines }]) => `${lines} ${cause}`).join(', ')}.\n`;
  const records = Object.entries(tally.records).sort();
  if (records.length > 0)
    yield `Corrective records: ${records.map(([dic, count]) => plural(count ?? 0, dic, dic)).join(', ')}.\n`;
  yield proofText(proofOf(run));
  yield remarksText({ warnings, rejects, rejected: rejects.length, moreRejects: '--json and --out list them all' });
}

async function readWholeFolder(path: string, progress: Progress): Promise<Folder & { batches: BatchFile[] }> {
  const folder = await readFolder(path);
  const batches = folder.files.filter(({ kind }) => KIND_RULES[kind].isReadByRuns);
  const unread = folder.files.filter((file) => !batches.includes(file));
  progress.leaveOut(path, [
    ...folder.leftOut,
    ...unread.map((file) => ({ path: file.path, reason: `it holds ${file.kind}, which only the service reads` })),
  ]);
  const absent = kindsWhere(({ isRequired }) => isRequired).filter(
    (kind) => !folder.files.some((file) => file.kind === kind),
  );
  if (absent.length > 0)
    throw refusal('missing-file', `${path} has no file named ${absent.join(' or ')}, and none that reads as such.`);
  return { ...folder, batches };
}

export async function reconcileCommand(
  path: string,
  flags: { json?: boolean; out?: string; previous?: string; holdMib: number },
  owner: Owner,
  thread: SecondThread | undefined,
): Promise<void> {
  const progress = new Progress();
  const folder = await readWholeFolder(path, progress);
  const previous = flags.previous === undefined ? undefined : await readWholeFolder(flags.previous, progress);
  try {
    const input = { ...folder, owner: folder.owner ?? owner.ric, addressCode: owner.addressCode, previous };
    const settings = { thread, keepLines: Boolean(flags.json || flags.out), memoryBytes: flags.holdMib * 2 ** 20 };
    const files = [...folder.batches, ...(previous?.batches ?? [])];
    const run = await runLocally(input, executorOf(files, settings, progress));
    if (flags.out) progress.show('Writing reports');
    const written = flags.out ? await writeOut(flags.out, run, folder.partners) : '';
    progress.clear();
    await print(flags.json ? resultJson(run) : summary(run));
    // With --json, standard output holds nothing else.
    if (flags.json) process.stderr.write(written);
    else await print([written]);
  } finally {
    progress.clear();
  }
}
