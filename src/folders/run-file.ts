import * as z from 'zod';
import type { OfferedMapping } from '../intake/glance-types.ts';
import { describeIssues } from '../qlr/policy.ts';
import { layoutsSchema, partnersSchema, type RunRequest, ricSchema, runRequestSchema } from '../qlr/request.ts';
import { BATCH_KINDS } from '../records/kinds.ts';
import { mappingSchema } from '../records/mapping.ts';
import { refusal } from '../records/refusal.ts';

/** By kind, a mapping, or one for each layout that the kind's tables come in. */
export const columnsSchema = z.partialRecord(z.enum(BATCH_KINDS), z.union([mappingSchema, z.array(mappingSchema)]));

const runFileSchema = runRequestSchema.extend({
  owner: ricSchema.optional(),
  layouts: layoutsSchema.optional(),
  /** Who the 947I of `--out` is from and to. */
  partners: partnersSchema.optional(),
  columns: columnsSchema.optional(),
  /** By path, the kind of a file or of all in a subfolder. Null leaves it out. */
  files: z.record(z.string(), z.enum(BATCH_KINDS).nullable()).optional(),
});

export type RunFile = z.infer<typeof runFileSchema>;

export function requestOf({
  owner: _o,
  layouts: _l,
  partners: _p,
  columns: _c,
  files: _f,
  ...request
}: RunFile): RunRequest {
  return request;
}

export function mappingsOf(columns: RunFile['columns'] = {}): OfferedMapping[] {
  return BATCH_KINDS.flatMap((kind) => [columns[kind] ?? []].flat().map((mapping) => ({ kind, mapping })));
}

function decode(bytes: Uint8Array): string {
  const encoding =
    bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : bytes[0] === 0xfe || bytes[0] === 0 ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}

export function parseRunFile(bytes: Uint8Array, path: string): RunFile {
  let json: unknown;
  try {
    json = JSON.parse(decode(bytes));
  } catch (error) {
    throw refusal('invalid-request', `${path} is not JSON: ${(error as Error).message}`);
  }
  // Zod's compiler is forbidden by the workbench's content security policy.
  const parsed = runFileSchema.safeParse(json, { jitless: true });
  if (!parsed.success) throw refusal('invalid-request', `${path} is not valid. ${describeIssues(parsed.error)}.`);
  return parsed.data;
}
