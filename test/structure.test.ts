import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

// The rules of docs/architecture.md that the compiler cannot keep. Biome forbids circles of imports.

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');

const sources = ['src', 'db']
  .flatMap((top) => readdirSync(join(ROOT, top), { recursive: true, encoding: 'utf8' }).map((name) => join(top, name)))
  .filter((path) => path.endsWith('.ts') && path !== 'src/index.ts')
  .map((path) => ({ path, text: read(path) }));

/** In the order of the page's table. */
const FOLDERS = [...read('docs/architecture.md').matchAll(/^\| `(src\/[a-z\d]+|db)` /gm)].map(([, folder]) => folder);
const rankOf = (path: string) => FOLDERS.findIndex((folder) => path.startsWith(`${folder}/`));

const imports = sources.flatMap(({ path, text }) =>
  [...text.matchAll(/(?:from |import\(|import )'([^']+)'/g)].map(([, name]) => ({
    path,
    target: name.startsWith('.') ? relative(ROOT, join(ROOT, dirname(path), name)) : name,
  })),
);
const filesWith = (pattern: RegExp) => sources.filter(({ text }) => pattern.test(text)).map(({ path }) => path);

test('every source file is in a folder that the architecture page lists', () => {
  expect(sources.length).toBeGreaterThan(200);
  expect(sources.filter(({ path }) => rankOf(path) < 0).map(({ path }) => path)).toEqual([]);
});

test('code imports only from folders that are listed above its own', () => {
  expect(imports.filter(({ path, target }) => rankOf(target) > rankOf(path))).toEqual([]);
});

test('the engine opens no file or connection', () => {
  const opens = /^(node:(fs|net|https?|child_process)|postgres|pg|drizzle-orm|bullmq|ioredis|fastify)(\/|$)/;
  expect(imports.filter(({ path, target }) => rankOf(path) < rankOf('db/') && opens.test(target))).toEqual([]);
});

test('the simulator shares no rule with the engine', () => {
  const own = imports.filter(({ path }) => path.startsWith('src/simulator/'));
  expect(own.filter(({ target }) => /^(db|src\/(?!records|simulator))/.test(target))).toEqual([]);
});

test('hand-written SQL statements are under db/', () => {
  expect(filesWith(/\braw\(\w+\)|\.execute\(sql/).filter((path) => !path.startsWith('db/'))).toEqual([]);
});

test('no statement has a parameter for each member of a list', () => {
  const spendsParameters = [
    /\b(inArray|notInArray)\b|sql\.join\(|\b(or|and)\(\s*\.\.\./,
    // The helpers of postgres.js for a list of values or of rows.
    /\b(in|values|into \w+)\s+\$\{(sql|raw\(\w+\))\(/,
    // One row is an object written out, or is called `row`.
    /\.insert\(\w+\)\s*\.values\((?!\s*\{|row\))/,
  ];
  // Use `isAmong` or `insertAll` instead.
  expect(spendsParameters.flatMap(filesWith)).toEqual(['db/lists.ts']);
});

test('one function writes to the feed', () => {
  expect(filesWith(/\.insert\(feed\)|insertAll\(\w+, feed\b|insert into feed\b/)).toEqual([
    'src/service/cycle/sending.ts',
  ]);
});

test('a refusal takes its code from the table', () => {
  expect(filesWith(/new Refusal\(\s*'/)).toEqual([]);
});

test('no type name is declared twice', () => {
  const names = sources.flatMap(({ text }) =>
    [...text.matchAll(/^(?:export )?(?:interface|type|class) (\w+)/gm)].map(([, name]) => name),
  );
  expect(names.filter((name, at) => names.indexOf(name) !== at)).toEqual([]);
});
