import { LIMITS } from '../intake/limits.ts';
import { compareText } from '../records/collections.ts';
import { refusal } from '../records/refusal.ts';

// Which of a folder's files belong to its run, told from their paths alone. Parts of a path are divided by "/".

export interface LeftOut {
  path: string;
  reason: string;
}

export interface FolderContents<File> {
  runFile: File | undefined;
  /** Each with its path from the folder of run.json. */
  files: (File & { name: string })[];
  leftOut: LeftOut[];
}

export const baseOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);
const folderOf = (path: string): string => path.slice(0, path.lastIndexOf('/') + 1);
const depthOf = (path: string): number => path.split('/').length;

/** What an operating system, a package manager or an open spreadsheet leaves behind. */
export const isLitter = (name: string): boolean =>
  /^(\.|~\$|(__MACOSX|node_modules|lost\+found|Thumbs\.db|desktop\.ini)$)/i.test(name);

export const isZip = (name: string): boolean => /\.zip$/i.test(name);

const WRITTEN_BY_QLR = /^(F-\d{3}[A-Z]?(-\d)?\.(txt|csv|xlsx)|transactions\.txt|result\.json)$/;

export function tooManyFiles(): Error {
  return refusal(
    'ambiguous-folder',
    `The folder has over ${LIMITS.folderFiles.toLocaleString('en-US')} files. Give one cutoff's files a folder of their own.`,
  );
}

export function sortOut<File extends { path: string }>(all: readonly File[]): FolderContents<File> {
  const shown = all.filter(({ path }) => !path.split('/').some(isLitter)).sort((a, b) => compareText(a.path, b.path));
  const [runFile, ...others] = shown
    .filter(({ path }) => baseOf(path).toLowerCase() === 'run.json')
    .sort((a, b) => depthOf(a.path) - depthOf(b.path));
  if (runFile && others[0] && depthOf(others[0].path) === depthOf(runFile.path))
    throw refusal('ambiguous-folder', `There are two runs, ${runFile.path} and ${others[0].path}. Take one at a time.`);

  const root = folderOf(runFile?.path ?? '');
  const otherRuns = others.map(({ path }) => folderOf(path));
  const paths = new Set(shown.map(({ path }) => path));
  const isOurs = (path: string): boolean =>
    WRITTEN_BY_QLR.test(baseOf(path)) &&
    ['result.json', 'F-024C.txt'].every((name) => paths.has(folderOf(path) + name));

  const leftOut = new Map(otherRuns.map((folder) => [folder, 'it has a run.json of its own']));
  const files: FolderContents<File>['files'] = [];
  for (const file of shown) {
    const { path } = file;
    if (file === runFile || otherRuns.some((folder) => path.startsWith(folder))) continue;
    if (isOurs(path)) leftOut.set(`${folderOf(path)}result.json`, 'qlr wrote it, and the reports beside it');
    else files.push({ ...file, name: path.startsWith(root) ? path.slice(root.length) : path });
  }
  if (files.length > LIMITS.folderFiles) throw tooManyFiles();
  return { runFile, files, leftOut: [...leftOut].map(([path, reason]) => ({ path, reason })) };
}
