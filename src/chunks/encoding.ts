import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { isText, type Stream } from '../records/streams.ts';
import type { Chunk, Rows } from './chunk.ts';
import { PackedRows, packRows } from './packing.ts';

/** A chunk's content as it is stored. */
export function encodeContent(content: Chunk['content']): Buffer {
  return content instanceof Uint8Array ? deflateRawSync(content, { level: 1 }) : packRows(content);
}

export function decodeContent(stream: Stream, data: Buffer): Rows | string {
  return isText(stream) ? inflateRawSync(data, { chunkSize: 1 << 16 }).toString() : new PackedRows(data);
}
