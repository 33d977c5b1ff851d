import { isLitter, isZip, sortOut, tooManyFiles } from '../../../../src/folders/contents.ts';
import { parseRunFile } from '../../../../src/folders/run-file.ts';
import { LIMITS } from '../../../../src/intake/limits.ts';

export interface Dropped {
  path: string;
  file: Blob;
}

export const chosenFiles = (files: Iterable<File>): Dropped[] =>
  [...files].map((file) => ({ path: file.webkitRelativePath || file.name, file }));

async function walk(entry: FileSystemEntry, found: Dropped[]): Promise<void> {
  if (isLitter(entry.name)) return;
  if (found.length > LIMITS.foundFiles) throw tooManyFiles();
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    found.push({ path: entry.fullPath.replace(/^\//, ''), file });
    return;
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  // A folder's entries come about a hundred at a time.
  const more = (): Promise<FileSystemEntry[]> => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let entries = await more(); entries.length > 0; entries = await more())
    for (const each of entries) await walk(each, found);
}

/** Must be called while the drop event lasts. */
export async function droppedFiles({ items, files }: DataTransfer): Promise<Dropped[]> {
  const entries = [...items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (entries.length === 0) return chosenFiles(files);
  const found: Dropped[] = [];
  for (const entry of entries) await walk(entry, found);
  return found;
}

async function unzipped({ path, file }: Dropped): Promise<Dropped[]> {
  const { filesOfZip } = await import('../../../../src/folders/zip.ts');
  const files: Dropped[] = [];
  for (const entry of await filesOfZip(file, path)) {
    const pieces: Blob[] = [];
    for await (const piece of entry.read()) pieces.push(new Blob([piece as BlobPart]));
    files.push({ path: entry.path, file: new Blob(pieces) });
  }
  return files;
}

/** Opens the zips and reads run.json, as the commands do with a folder. */
export async function openDrop(dropped: readonly Dropped[]) {
  const all: Dropped[] = [];
  for (const each of dropped) all.push(...(isZip(each.path) ? await unzipped(each) : [each]));
  const { runFile, files, leftOut } = sortOut(all);
  const parsed = runFile && parseRunFile(new Uint8Array(await runFile.file.arrayBuffer()), runFile.path);
  return { runFile: parsed, files, leftOut };
}

const HEAD_BYTES = 512 * 1024;

/** The start of a text file is enough to tell how it reads. A workbook or a gzip file has to go whole. */
export async function headOf(file: Blob): Promise<Blob> {
  const start = new Uint8Array(await file.slice(0, 2).arrayBuffer());
  return ['80,75', '31,139'].includes(start.join()) ? file : file.slice(0, HEAD_BYTES);
}
