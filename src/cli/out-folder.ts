import { createWriteStream, lstatSync, renameSync, rmSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { isDiskFull } from '../records/disk-full.ts';
import { refusal } from '../records/refusal.ts';

export type WriteFile = (name: string, content: AsyncIterable<string | Uint8Array>) => Promise<void>;

/** Inside the folder, since a rename cannot cross file systems. The writer's process id follows. */
const DRAFT = '.qlr-draft-';
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Those of writers that were killed. */
async function removeDeadDrafts(folder: string): Promise<void> {
  for (const name of await readdir(folder))
    if (name.startsWith(DRAFT) && !isRunning(Number.parseInt(name.slice(DRAFT.length), 10)))
      await rm(join(folder, name), { recursive: true, force: true });
}

/** Every old file leaves before a new one comes, so even a kill leaves no mixture. If a rename fails, all are undone. */
function swap(folder: string, draft: string, written: readonly string[], outdated: readonly string[]): void {
  const old = [...new Set([...written.toReversed(), ...outdated])].filter((name) => {
    const found = lstatSync(join(folder, name), { throwIfNoEntry: false });
    if (found?.isDirectory() && written.includes(name))
      throw refusal('cannot-write', `${join(folder, name)} is a folder, not a file. Nothing was written.`);
    return found && !found.isDirectory();
  });
  const moves = [
    ...old.map((name) => [join(folder, name), join(draft, `old-${name}`)] as const),
    ...written.map((name) => [join(draft, name), join(folder, name)] as const),
  ];
  let done = 0;
  try {
    for (const [from, to] of moves) {
      renameSync(from, to);
      done++;
    }
  } catch (error) {
    for (const [from, to] of moves.slice(0, done).reverse()) renameSync(to, from);
    throw error;
  }
}

/**
 * Writes a set of files aside, and puts them in the folder once all are whole, in the order of their writing.
 * Files named in `outdated` go even if none takes their place. Any other stays.
 */
export async function replaceFiles(
  folder: string,
  outdated: readonly string[],
  writeAll: (write: WriteFile) => Promise<void>,
): Promise<void> {
  let draft: string | undefined;
  const discard = (): void => {
    for (const signal of SIGNALS) process.off(signal, interrupt);
    if (draft) rmSync(draft, { recursive: true, force: true, maxRetries: 3 });
  };
  const interrupt = (signal: NodeJS.Signals): void => {
    discard();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    await mkdir(folder, { recursive: true });
    await removeDeadDrafts(folder);
    const aside = await mkdtemp(join(folder, `${DRAFT}${process.pid}-`));
    draft = aside;
    const written: string[] = [];
    await writeAll((name, content) => {
      written.push(name);
      return pipeline(content, createWriteStream(join(aside, name), { flush: true }));
    });
    swap(folder, aside, written, outdated);
  } catch (error) {
    if (!isDiskFull(error)) throw error;
    throw refusal('disk-full', `The disk that holds ${folder} is full. The files there are as they were.`);
  } finally {
    discard();
  }
}
