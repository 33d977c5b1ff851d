import type { Glance, KindFit } from '../intake/glance-types.ts';
import { compareText } from '../records/collections.ts';
import { BATCH_KINDS, type BatchKind, KIND_RULES, kindsWhere } from '../records/kinds.ts';
import { namesColumns } from '../records/mapping.ts';
import { type Refusal, refusal } from '../records/refusal.ts';
import { baseOf } from './contents.ts';
import { mappingsOf, type RunFile } from './run-file.ts';

// What kind each file of a folder is. `qlr reconcile`, `qlr submit` and the upload page all ask here.

export type Placement =
  | { as: 'batch'; fit: KindFit }
  | { as: 'left-out'; reason: string }
  /** Only the user can say. `kinds` are those that it fits, if any. */
  | { as: 'question'; kinds: BatchKind[]; reason: string };

export const LEFT_OUT_BY_RUN_FILE: Placement = { as: 'left-out', reason: 'run.json says so' };

const dashed = (text: string): string => text.toLowerCase().replace(/[_ ]/g, '-');

/** A name alone never makes a file one of the other kinds: `counts.csv` may be a list of balances. */
const RUN_KINDS = kindsWhere(({ isReadByRuns }) => isReadByRuns);

/** `Owner_History.txt.gz` is named for the kind `owner-history`. */
export const kindNamed = (name: string): BatchKind | undefined =>
  RUN_KINDS.find((kind) => kind === dashed(baseOf(name).split('.')[0] ?? ''));

type Hint = [words: RegExp, allowed: BatchKind[]];

const WHOSE: Hint[] = [
  [/violat|vcsf/, ['violations']],
  [/owner/, ['owner-balances', 'owner-history']],
  [/depot|dz[hk]/, ['depot']],
];

/** Words in a name, and the kinds that each allows. Earlier ones count for more. */
const HINTS: Hint[] = [
  ...WHOSE,
  [/catalog|(?<![a-z])items?(?![a-z])/, ['items']],
  [/hist|transaction|movement/, ['owner-history', 'depot']],
  [/balance|stock|on-?hand/, ['owner-balances', 'depot']],
];

/** The kinds that a file's own name plainly speaks of. */
function kindsCalled(name: string): BatchKind[] {
  const base = dashed(baseOf(name));
  const whose = WHOSE.find(([words]) => words.test(base))?.[1];
  const inFull = (whose ?? RUN_KINDS).filter((kind) => base.includes(kind));
  return inFull.length > 0 ? inFull : (whose ?? []);
}

const speaksOfBooks = (name: string): boolean =>
  /violat|vcsf|owner|depot|dz[hk]|history|balance/.test(dashed(baseOf(name)));

/** The file's own name counts first, then those of its folders from the inside out. */
function narrowed(kinds: BatchKind[], name: string): BatchKind[] {
  let left = kinds;
  for (const part of dashed(name).split('/').reverse()) {
    for (const [words, allowed] of HINTS) {
      const fewer = words.test(part) ? left.filter((kind) => allowed.includes(kind)) : [];
      if (fewer.length > 0) left = fewer;
    }
  }
  return left;
}

/** What run.json's `files` says of the file, or else of the nearest folder above it. Beside run.json, a name can say it too. */
export function kindGiven(name: string, { files = {} }: Partial<RunFile>): BatchKind | null | undefined {
  const [nearest] = Object.keys(files)
    .filter((path) => covers(path, name))
    .sort((a, b) => b.length - a.length);
  if (nearest !== undefined) return files[nearest];
  return name.includes('/') ? undefined : kindNamed(name);
}

const covers = (path: string, name: string): boolean => `${name}/`.startsWith(`${path.replace(/\/$/, '')}/`);

/** The refusal of a run.json that gives a kind to a file which is not there. */
export function absentFile({ files = {} }: RunFile, names: readonly string[]): Refusal | undefined {
  const absent = Object.keys(files).find((path) => files[path] && !names.some((name) => covers(path, name)));
  return absent
    ? refusal('missing-file', `run.json names ${absent} under "files", and there is no such file.`)
    : undefined;
}

/** How a file is read as that kind. Where run.json maps the kind, every table of it is read with one of those mappings. */
export function fitAs(kind: BatchKind, glance: Glance | null, runFile: Partial<RunFile>): KindFit {
  const fit = glance?.fits.find((each) => each.kind === kind);
  const isTable = glance && !['records', 'x12', 'empty'].includes(glance.form);
  const mapping = fit?.mapping ?? (isTable ? mappingsOf(runFile.columns).find((m) => m.kind === kind)?.mapping : null);
  return { kind, mappingName: null, lacksCutoff: false, ...fit, mapping: mapping ?? null };
}

function unfitting(name: string, { form, looksLike, hasStockNumbers }: Glance): Placement {
  if (form === 'empty') return { as: 'left-out', reason: 'it is empty' };
  if (form === 'damaged') return { as: 'question', kinds: [], reason: `cannot be opened. ${looksLike}` };
  const what =
    looksLike ?? (form.startsWith('json') ? 'JSON with no fields that we know' : 'a table with no header that we know');
  const mayBeBatch = hasStockNumbers || (speaksOfBooks(name) && looksLike !== 'plain text');
  if (mayBeBatch) return { as: 'question', kinds: [], reason: `looks like a batch, but is ${what}.` };
  return { as: 'left-out', reason: `it is ${what}` };
}

/** Counts have the columns of balances, so a table that could be either is counts only if its name says so. */
function settleCounts(kinds: BatchKind[], name: string, { form }: Glance): BatchKind[] {
  if (!kinds.includes('counts') || kinds.length === 1) return kinds;
  const isNamedSo = /(?<![a-z])(counts?|dka)(?![a-z])/.test(dashed(baseOf(name))) && !speaksOfBooks(name);
  if (kindsCalled(name).length === 0 && (isNamedSo || form === 'records')) return ['counts'];
  return kinds.filter((kind) => kind !== 'counts');
}

export function place(name: string, glance: Glance, runFile: Partial<RunFile>): Placement {
  const given = kindGiven(name, runFile);
  if (given === null) return LEFT_OUT_BY_RUN_FILE;
  if (given) return { as: 'batch', fit: fitAs(given, glance, runFile) };

  // A mapping that fits has said what the table is.
  const mapped = glance.fits.filter(({ mapping }) => namesColumns(mapping));
  const fitting = settleCounts(
    [...new Set((mapped.length > 0 ? mapped : glance.fits).map(({ kind }) => kind))],
    name,
    glance,
  );
  if (fitting.length === 0) return unfitting(name, glance);

  const [only, another] = fitting;
  if (only && !another && !KIND_RULES[only].isReadByRuns) return { as: 'batch', fit: fitAs(only, glance, runFile) };

  const named = kindsCalled(name);
  const agreeing = named.filter((kind) => glance.fits.some((fit) => fit.kind === kind));
  const isBooks = (kind: BatchKind): boolean => KIND_RULES[kind].namesActivity;
  // Reading one side's file as the other's would move every line of it.
  if (agreeing.length === 0 && named.some(isBooks) && fitting.some(isBooks)) {
    const reason = `is named ${named.join(' or ')}, but reads as ${fitting.join(' or ')}.`;
    return { as: 'question', kinds: fitting, reason };
  }
  const kinds = narrowed(agreeing.length > 0 ? agreeing : fitting, name);
  if (kinds.length > 1) return { as: 'question', kinds, reason: `could be ${kinds.join(' or ')}.` };
  return { as: 'batch', fit: fitAs(kinds[0] as BatchKind, glance, runFile) };
}

/**
 * In the order in which a service needs them. Of a kind, the file that is named for it comes last, since the last row
 * for an item or an activity stands. Each file of the owner's balances after the first is appended.
 */
export function inSendingOrder<File extends { name: string; kind: BatchKind; bytes: number }>(
  files: readonly File[],
): (File & { append: boolean })[] {
  const rank = ({ kind, name }: File): number => 2 * BATCH_KINDS.indexOf(kind) + (kindNamed(name) ? 1 : 0);
  const sorted = files.toSorted((a, b) => rank(a) - rank(b) || compareText(a.name, b.name));
  return sorted.map((file, at) => ({
    ...file,
    append: KIND_RULES[file.kind].needsCutoff && sorted.slice(0, at).some((f) => f.kind === file.kind && f.bytes > 0),
  }));
}

/** Whether a file is sent with the run's cutoff. */
export const takesCutoff = ({ kind, lacksCutoff }: KindFit): boolean =>
  KIND_RULES[kind].needsCutoff || (kind === 'depot' && lacksCutoff);
