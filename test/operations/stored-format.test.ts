import { readdirSync, readFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { BATCH_KINDS, kindsWhere } from '../../src/records/kinds.ts';
import { newFolder } from '../faults/support.ts';
import { type Json, qlr, startService } from '../support/service.ts';
import { read } from './books.ts';

const FIXTURES = fileURLToPath(new URL('../fixtures', import.meta.url));
const backups = readdirSync(FIXTURES).filter((name) => name.endsWith('.qlrbackup'));
const answersOf = (name) => JSON.parse(readFileSync(join(FIXTURES, name.replace(/qlrbackup$/, 'json')), 'utf8'));

/** Those of `make-cycles.ts` hold awkward runs. Those of `make.ts` hold a little of all that is stored. */
const [awkward, general] = [true, false].map((is) => backups.filter((name) => name.includes('-cycles.') === is));

test('there is a stored database of each kind to open', () => {
  expect(awkward).not.toEqual([]);
  expect(general).not.toEqual([]);
});

test.for(general)('%s holds every kind of batch, and what follows from a run', (name) => {
  const then = answersOf(name);
  const kinds = name < '0.4' ? kindsWhere(({ isReadByRuns }) => isReadByRuns) : BATCH_KINDS;
  expect(new Set(then['/v1/batches'].map(({ kind }: Json) => kind))).toEqual(new Set(kinds));
  for (const path of ['/v1/corrections', '/v1/cases', '/v1/rejects', '/v1/follow-ups?asOf=2026-06-01'])
    expect(then[path], path).not.toEqual([]);
});

test.for(backups)('%s opens, verifies and answers as it did', async (name) => {
  const then = answersOf(name);
  const folder = await newFolder();
  onTestFinished(() => rm(folder, { recursive: true, force: true }));
  expect(await qlr(['restore', join(FIXTURES, name), '--data', folder])).toMatchObject({ code: 0 });
  const service = await startService(['--data', folder, '--no-worker']);
  onTestFinished(async () => void (await service.stop()));

  // A later release may add fields, but not change or drop any.
  for (const [path, answer] of Object.entries(then))
    expect({ answer: await read(service.api, path) }, path).toMatchObject({ answer });
  for (const { id } of then['/v1/runs'])
    expect(await qlr(['verify', String(id), '--data', folder]), `run ${id}`).toMatchObject({ code: 0, stderr: '' });
});
