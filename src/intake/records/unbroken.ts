import { LAYOUTS, RECORD_LENGTH } from '../../records/layouts.ts';
import type { Chunks } from '../file/bytes.ts';
import { afterLineEnd, isLineEnd, LF } from '../file/line-ends.ts';

const OWNER_OFFSET = LAYOUTS.dzh.ricTo[0] - 1;
/** How far from 80 bytes the next record is looked for, nearest first. */
const SLIPS = [0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6];
const LOOK_AHEAD = RECORD_LENGTH + 16;

/** One record with a byte too many or too few must not shift all the rest, so the cut follows the owner's RIC. */
function recordLength(bytes: Buffer, start: number, owner: Buffer): number {
  const slip = SLIPS.find((slip) => {
    const at = start + RECORD_LENGTH + slip + OWNER_OFFSET;
    return bytes[at] === owner[0] && bytes[at + 1] === owner[1] && bytes[at + 2] === owner[2];
  });
  return RECORD_LENGTH + (slip ?? 0);
}

function breakUp(bytes: Buffer, keep: number, owner: Buffer): { lines: Buffer; rest: Buffer } {
  const lines = Buffer.allocUnsafe(Math.ceil(bytes.length * 1.02) + 1);
  let size = 0;
  let at = 0;
  while (at < bytes.length - keep) {
    const end = Math.min(at + recordLength(bytes, at, owner), bytes.length);
    while (at < end && !isLineEnd(bytes[at])) lines[size++] = bytes[at++] as number;
    if (isLineEnd(bytes[at])) at = afterLineEnd(bytes, at);
    lines[size++] = LF;
  }
  return { lines: lines.subarray(0, size), rest: bytes.subarray(at) };
}

/** Puts a line end after each 80-byte record of a file that has no line ends. */
export async function* unbrokenAsLines(chunks: Chunks, owner: string): AsyncGenerator<Buffer> {
  const ownerBytes = Buffer.from(owner, 'latin1');
  let waiting: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const { lines, rest } = breakUp(Buffer.concat([waiting, chunk]), LOOK_AHEAD, ownerBytes);
    waiting = rest;
    yield lines;
  }
  yield breakUp(waiting, 0, ownerBytes).lines;
}
