import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const FIXTURES = join(ROOT, 'test/fixtures');

/** The file that holds each part of a release's interface. */
export const FILES = {
  openapi: 'openapi.json',
  commandLine: 'command-line.json',
  library: 'library.json',
  policy: 'policy.json',
};

export const folderOf = (version: string) => join(FIXTURES, `interface-${version}`);
export const programOf = (version: string) => join(folderOf(version), 'program.ts');

/** Earliest first. */
export const storedVersions = () =>
  readdirSync(FIXTURES)
    .flatMap((name) => /^interface-(.+)$/.exec(name)?.[1] ?? [])
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));

export const stored = (version: string, part: keyof typeof FILES) =>
  JSON.parse(readFileSync(join(folderOf(version), FILES[part]), 'utf8'));

/** The interface of the built release in that folder. */
export async function describeRelease(folder: string) {
  const script = fileURLToPath(new URL('./describe.mjs', import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, [script, folder], { maxBuffer: 1 << 26 });
  return JSON.parse(stdout);
}

/** What the compiler says of a program that imports `qlr`: nothing, if it compiles. */
export function compile(program: string): Promise<string> {
  const flags = '--ignoreConfig --noEmit --strict --noUncheckedIndexedAccess --skipLibCheck --module nodenext';
  const args = [join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags.split(' '), '--types', 'node', program];
  return new Promise((resolve) => {
    execFile(process.execPath, args, { cwd: ROOT }, (error, stdout) => resolve(error ? stdout || error.message : ''));
  });
}
