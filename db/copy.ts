import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { is } from 'drizzle-orm';
import { PgTransaction } from 'drizzle-orm/pg-core';
import { type Db, raw } from './client.ts';

// `target` is always a constant of ours, such as `chunks (batch_id, data)`.

async function copy(db: Db, statement: string, data: Iterable<Buffer>): Promise<void> {
  // A full pool puts several statements on one connection, where a COPY fails the others. A transaction has its own.
  if (!is(db, PgTransaction)) return db.transaction((tx) => copy(tx, statement, data));
  await pipeline(Readable.from(data), await raw(db).unsafe(statement).writable());
}

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };

/** A value as COPY's text format takes it. */
export function field(value: string | number | null | undefined): string {
  if (typeof value !== 'string') return value === null || value === undefined ? '\\N' : String(value);
  return /[\\\t\n\r]/.test(value) ? value.replace(/[\\\t\n\r]/g, (character) => ESCAPES[character] as string) : value;
}

export function copyText(db: Db, target: string, rows: readonly string[]): Promise<void> {
  return copyRows(db, target, Buffer.from(rows.map((row) => `${row}\n`).join('')));
}

const PIECE_BYTES = 1 << 18;

/** `rows` are in COPY's text format. */
export async function copyRows(db: Db, target: string, rows: Buffer, options = ''): Promise<void> {
  function* pieces(): Generator<Buffer> {
    for (let at = 0; at < rows.length; at += PIECE_BYTES) yield rows.subarray(at, at + PIECE_BYTES);
  }
  if (rows.length > 0) await copy(db, `copy ${target} from stdin ${options}`, pieces());
}

export type BinaryField = boolean | number | { smallint: number } | string | Buffer;

const SMALL_BYTES = 1 << 16;
const SIGNATURE = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');

function integer(value: number, bytes: 2 | 4): Buffer {
  const buffer = Buffer.allocUnsafe(bytes);
  buffer.writeIntBE(value, 0, bytes);
  return buffer;
}

function bytesOf(value: BinaryField): Buffer {
  if (typeof value === 'boolean') return Buffer.of(Number(value));
  if (typeof value === 'number') return integer(value, 4);
  if (typeof value === 'string') return Buffer.from(value);
  return 'smallint' in value ? integer(value.smallint, 2) : value;
}

/** For rows that end in a large bytea, which the text format would spell out in hex at twice the size. */
export async function copyBinary(db: Db, target: string, rows: Iterable<[...BinaryField[], Buffer]>): Promise<void> {
  function* pieces(): Generator<Buffer> {
    // Each piece is a system call, so small fields go together.
    const waiting: Buffer[] = [SIGNATURE];
    let size = 0;
    for (const row of rows) {
      waiting.push(integer(row.length, 2));
      for (const bytes of row.map(bytesOf)) {
        const isSmall = bytes.length < SMALL_BYTES;
        waiting.push(integer(bytes.length, 4));
        if (isSmall) waiting.push(bytes);
        size += bytes.length;
        if (size < SMALL_BYTES) continue;
        yield Buffer.concat(waiting.splice(0));
        if (!isSmall) yield bytes;
        size = 0;
      }
    }
    yield Buffer.concat([...waiting, integer(-1, 2)]);
  }
  await copy(db, `copy ${target} from stdin (format binary)`, pieces());
}
