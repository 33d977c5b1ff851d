import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { isLitter, isZip, type LeftOut, sortOut, tooManyFiles } from '../folders/contents.ts';
import {
  absentFile,
  fitAs,
  inSendingOrder,
  kindGiven,
  LEFT_OUT_BY_RUN_FILE,
  type Placement,
  place,
  takesCutoff,
} from '../folders/placing.ts';
import { mappingsOf, parseRunFile, type RunFile, requestOf } from '../folders/run-file.ts';
import { type FileAddress, openZip, readCopies, readPieces } from '../hosting/files.ts';
import { glanceAt } from '../intake/glance.ts';
import { LIMITS } from '../intake/limits.ts';
import type { RunRequest } from '../qlr/request.ts';
import type { LayoutOverrides } from '../records/layouts.ts';
import { refusal } from '../records/refusal.ts';
import type { Partners } from '../records/x12.ts';
import type { BatchDescription } from '../runs/local.ts';

interface FoundFile {
  /** From the folder that the user named. */
  path: string;
  address: FileAddress;
  bytes: number;
  /** Why a zip cannot be opened. It matters only if run.json does not leave the zip out. */
  failure?: Error;
  /** It can be read only once. */
  isPipe?: boolean;
}

export type BatchFile = FoundFile & BatchDescription & { name: string };

export interface Folder {
  owner: string | undefined;
  request: RunRequest;
  layouts: LayoutOverrides | undefined;
  partners: Partners | undefined;
  /** In the order in which a service needs them. */
  files: BatchFile[];
  leftOut: LeftOut[];
}

async function filesInZip(file: string, zipPath: string): Promise<FoundFile[]> {
  const entries = await openZip(file, zipPath);
  return entries.map(({ path, bytes }) => ({ path, bytes, address: { file, zipped: { zipPath, path } } }));
}

/** `entered` keeps a link from leading into one folder twice. */
async function walk(folder: string, prefix: string, found: FoundFile[], entered = new Set<string>()): Promise<void> {
  const real = await realpath(folder);
  if (entered.has(real)) return;
  entered.add(real);
  for (const name of (await readdir(folder)).filter((each) => !isLitter(each)).sort()) {
    const [file, path] = [join(folder, name), prefix + name];
    const stats = await stat(file);
    const own = { path, address: { file }, bytes: stats.size };
    if (stats.isDirectory()) await walk(file, `${path}/`, found, entered);
    else if (isZip(name)) found.push(...(await filesInZip(file, path).catch((failure) => [{ ...own, failure }])));
    else found.push({ ...own, isPipe: !stats.isFile() });
    if (found.length > LIMITS.foundFiles) throw tooManyFiles();
  }
}

async function filesUnder(folder: string): Promise<FoundFile[]> {
  if (isZip(folder) && (await stat(folder)).isFile()) return filesInZip(folder, basename(folder));
  const found: FoundFile[] = [];
  await walk(folder, '', found);
  return found;
}

async function placeFile(file: FoundFile & { name: string }, runFile: RunFile): Promise<Placement> {
  const { name, address, failure, isPipe } = file;
  const given = kindGiven(name, runFile);
  if (given === null) return LEFT_OUT_BY_RUN_FILE;
  if (failure) throw failure;
  // Opening a workbook is slow, and its content matters here only for a mapping or a depot's cutoff.
  if (given && (isPipe || (given !== 'depot' && !runFile.columns?.[given])))
    return { as: 'batch', fit: fitAs(given, null, runFile) };
  if (isPipe) return { as: 'left-out', reason: 'it is no ordinary file' };
  return place(name, await glanceAt(readPieces(address), mappingsOf(runFile.columns)), runFile);
}

function questionOf(name: string, { kinds, reason }: Extract<Placement, { as: 'question' }>): string {
  const entry = JSON.stringify({ [name]: kinds[0] ?? null });
  const advice =
    kinds.length > 0
      ? `Put its kind in its name, or say in run.json: "files": ${entry}.`
      : `Give its kind under "files" and its columns under "columns" in run.json, or leave it out: "files": ${entry}.`;
  return `${name} ${reason} ${advice}`;
}

export async function readFolder(folder: string): Promise<Folder> {
  const contents = sortOut(await filesUnder(folder));
  if (!contents.runFile) {
    const message = `${folder} has no run.json, which names the owner, the activity and the cutoff.`;
    throw contents.files.find(({ failure }) => failure)?.failure ?? refusal('no-run-file', message);
  }
  const runFile = parseRunFile(await buffer(readCopies(contents.runFile.address)), shownPath(contents.runFile));
  const request = requestOf(runFile);
  const absent = absentFile(
    runFile,
    contents.files.map(({ name }) => name),
  );
  if (absent) throw absent;

  const files: BatchFile[] = [];
  const leftOut = [...contents.leftOut];
  const questions: string[] = [];
  for (const file of contents.files) {
    const placement = await placeFile(file, runFile);
    if (placement.as === 'question') questions.push(questionOf(file.name, placement));
    else if (placement.as === 'left-out') leftOut.push({ path: file.path, reason: placement.reason });
    else {
      const { kind, mapping } = placement.fit;
      files.push({ ...file, kind, mapping, ...(takesCutoff(placement.fit) && { cutoff: request.cutoff }) });
    }
  }
  if (questions.length > 0) throw refusal('ambiguous-folder', questions.slice(0, 5).join('\n'));
  return {
    owner: runFile.owner,
    request,
    layouts: runFile.layouts,
    partners: runFile.partners,
    files: inSendingOrder(files),
    leftOut,
  };
}

/** The path that the user would type. */
export function shownPath({ address: { file, zipped } }: Pick<FoundFile, 'address'>): string {
  return zipped ? file + zipped.path.slice(zipped.zipPath.length) : file;
}
