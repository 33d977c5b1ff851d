import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type * as z from 'zod';
import { describeIssues } from '../qlr/policy.ts';
import { layoutsSchema, type RunRequest, ricSchema, runRequestSchema } from '../qlr/request.ts';
import { BATCH_KINDS, type BatchKind } from '../records/kinds.ts';
import type { LayoutOverrides } from '../records/layouts.ts';
import { refusal } from '../records/refusal.ts';

export interface BatchFile {
  kind: BatchKind;
  path: string;
  bytes: number;
}

export interface Folder {
  owner: string | undefined;
  request: RunRequest;
  layouts: LayoutOverrides | undefined;
  /** In the order in which a service needs them. */
  files: BatchFile[];
}

const runFileSchema = runRequestSchema.extend({ owner: ricSchema.optional(), layouts: layoutsSchema.optional() });

function decode(bytes: Buffer): string {
  const encoding =
    bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : bytes[0] === 0xfe || bytes[0] === 0 ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}

async function readRunFile(path: string): Promise<z.infer<typeof runFileSchema>> {
  let json: unknown;
  try {
    json = JSON.parse(decode(await readFile(path)));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw refusal('invalid-request', `${path} is not JSON: ${error.message}`);
  }
  const parsed = runFileSchema.safeParse(json);
  if (!parsed.success) throw refusal('invalid-request', `${path} is not valid. ${describeIssues(parsed.error)}.`);
  return parsed.data;
}

/** `Owner_History.txt.gz` is of the kind `owner-history`. */
const stemOf = (name: string): string => (name.split('.')[0] ?? '').toLowerCase().replace(/[_ ]/g, '-');

export async function readFolder(folder: string): Promise<Folder> {
  const names = (await readdir(folder)).sort();
  const runFile = names.find((name) => name.toLowerCase() === 'run.json');
  if (!runFile)
    throw refusal('no-run-file', `${folder} has no run.json, which names the owner, the activity and the cutoff.`);
  const { owner, layouts, ...request } = await readRunFile(join(folder, runFile));

  const files: BatchFile[] = [];
  for (const kind of BATCH_KINDS) {
    const [name, other] = names.filter((candidate) => stemOf(candidate) === kind);
    if (other) throw refusal('ambiguous-folder', `${folder} has two ${kind} files, ${name} and ${other}. Keep one.`);
    if (name) files.push({ kind, path: join(folder, name), bytes: (await stat(join(folder, name))).size });
  }
  // A misnamed history would be left out in silence, and its transactions would become adjustments.
  const stray = names.find(
    (name) =>
      /^(depot|owner|violation|dzh|dzk|history)/.test(stemOf(name)) &&
      !BATCH_KINDS.some((kind) => kind === stemOf(name)),
  );
  if (stray) {
    throw refusal(
      'ambiguous-folder',
      `${stray} looks like a batch, but its name is not one of: ${BATCH_KINDS.join(', ')}. Rename or move it.`,
    );
  }
  return { owner, request, layouts, files };
}
