import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, mkdtemp, readdir, rename, rm, rmdir, symlink, writeFile } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { refusal } from '../../src/records/refusal.ts';
import { errorCode, ignore } from './files.ts';

const LONGEST_SOCKET_PATH = 100;
const ATTEMPTS = 10;

/**
 * Takes a data folder for this process and returns the way to give it back.
 *
 * The lock is a folder holding one listening socket. The kernel closes the socket when its owner dies, so neither a
 * reused pid nor another container can be mistaken for the owner. A folder cannot be renamed over one that has an
 * entry, and a dead owner's entry is removed by its own unique name, so of several starters exactly one wins.
 */
export async function lockFolder(dataDir: string): Promise<() => Promise<void>> {
  const name = `${process.pid}-${randomBytes(6).toString('hex')}`;
  const lock = join(dataDir, 'lock');
  const claim = `${lock}.${name}`;
  const listener = createServer((socket) => socket.destroy()).unref();
  await mkdir(claim, { mode: 0o700 });
  try {
    if (process.platform === 'win32') await writeFile(join(claim, name), '');
    await atSocket(join(claim, name), (address) => once(listener.listen(address), 'listening'));
    await install(claim, lock);
  } catch (error) {
    listener.close();
    await rm(claim, { recursive: true, force: true });
    throw error;
  }
  return async () => {
    listener.close();
    await rm(join(lock, name), { force: true });
    await removeIfEmpty(lock);
  };
}

async function install(claim: string, lock: string): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    for (const owner of (await readdir(lock).catch(ignore('ENOENT'))) ?? []) {
      if (await atSocket(join(lock, owner), answers)) {
        throw refusal(
          'data-folder-in-use',
          `The data folder ${dirname(lock)} is in use by another qlr (process ${Number.parseInt(owner, 10)}). ` +
            'Stop that one, or name another folder with --data.',
        );
      }
      await rm(join(lock, owner), { force: true });
    }
    await removeIfEmpty(lock);
    try {
      return await rename(claim, lock);
    } catch (error) {
      if (attempt === ATTEMPTS) throw error;
    }
  }
}

async function removeIfEmpty(folder: string): Promise<void> {
  await rmdir(folder).catch(ignore('ENOENT', 'ENOTEMPTY', 'EEXIST'));
}

async function answers(address: string): Promise<boolean> {
  const socket = connect(address);
  try {
    await once(socket, 'connect');
    return true;
  } catch (error) {
    if (errorCode(error) === 'EACCES') throw error;
    // Anything else, such as a full backlog, comes from an owner that is alive.
    return !['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes(errorCode(error) ?? '');
  } finally {
    socket.destroy();
  }
}

/** A socket's address is short, so one in a deep folder is reached through a link. */
async function atSocket<T>(path: string, use: (address: string) => Promise<T>): Promise<T> {
  if (process.platform === 'win32') return use(`\\\\.\\pipe\\qlr-${basename(path)}`);
  if (Buffer.byteLength(path) <= LONGEST_SOCKET_PATH) return use(path);
  const shortcut = await mkdtemp(join(tmpdir().length <= 60 ? tmpdir() : '/tmp', 'qlr-'));
  try {
    await symlink(dirname(path), join(shortcut, 'l'));
    return await use(join(shortcut, 'l', basename(path)));
  } finally {
    await rm(shortcut, { recursive: true, force: true });
  }
}
