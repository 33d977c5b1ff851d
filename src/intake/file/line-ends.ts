import { refusal } from '../../records/refusal.ts';
import { LIMITS } from '../limits.ts';
import type { Chunks } from './bytes.ts';

export const LF = 0x0a;
export const CR = 0x0d;
const CTRL_Z = 0x1a;

export const isLineEnd = (byte: number | undefined): boolean => byte === LF || byte === CR;

/** Where the next line starts, given where this one ends. */
export function afterLineEnd(bytes: Buffer, end: number): number {
  return bytes[end] === CR && bytes[end + 1] === LF ? end + 2 : end + 1;
}

export function lineTooLong(): Error {
  return refusal(
    'line-too-long',
    'The file has a line, row or JSON element of over 64 KiB. Check that it has one record on each line.',
  );
}

/** Refuses a line that is too long. It jumps ahead by the limit, and looks back for a line end. */
function checkLineLengths(bytes: Buffer): void {
  for (let start = 0; start + LIMITS.lineBytes < bytes.length; ) {
    let end = start + LIMITS.lineBytes;
    while (end >= start && !isLineEnd(bytes[end])) end--;
    if (end < start) throw lineTooLong();
    start = end + 1;
  }
}

const PIECE_BYTES = 32 * 1024;

/** Cuts a run of whole lines into shorter ones. A megabyte is slower to decode and split as one string than in pieces. */
export function* piecesOf(lines: Buffer): Generator<Buffer> {
  for (let start = 0; start < lines.length; ) {
    let end = Math.min(start + PIECE_BYTES, lines.length - 1);
    while (!isLineEnd(lines[end])) end++;
    end = afterLineEnd(lines, end);
    yield lines.subarray(start, end);
    start = end;
  }
}

/** Regroups chunks into runs of whole lines. Every run ends with a line end, and none parts a CR from its LF. */
export async function* wholeLines(chunks: Chunks): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    let start = 0;
    let end = chunk.at(-1) === CR ? chunk.length - 1 : chunk.length;
    while (end > 0 && !isLineEnd(chunk[end - 1])) end--;
    if (end > 0) {
      // Only the line that spans two chunks is copied.
      while (!isLineEnd(chunk[start])) start++;
      start = afterLineEnd(chunk, start);
      for (const run of [Buffer.concat([rest, chunk.subarray(0, start)]), chunk.subarray(start, end)]) {
        checkLineLengths(run);
        if (run.length > 0) yield run;
      }
      rest = Buffer.from(chunk.subarray(end));
    } else if (rest.at(-1) === CR && chunk.length > 0) {
      yield rest;
      rest = Buffer.from(chunk);
    } else {
      rest = Buffer.concat([rest, chunk]);
    }
    checkLineLengths(rest);
  }
  let end = rest.length;
  while (rest[end - 1] === CTRL_Z) end--;
  if (end > 0) yield Buffer.concat([rest.subarray(0, end), Buffer.of(LF)]);
}
