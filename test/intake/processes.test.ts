import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { bounded } from '../../src/intake/file/bytes.ts';
import { LIMITS } from '../../src/intake/limits.ts';
import { dzh, lines, read } from './support.ts';

async function child(args, env = {}) {
  const script = fileURLToPath(new URL('child.ts', import.meta.url));
  const flags = ['--max-old-space-size=96', '--import', 'tsx'];
  const { stdout } = await promisify(execFile)(process.execPath, [...flags, script, ...args], {
    env: { ...process.env, ...env },
  });
  return JSON.parse(stdout);
}

describe('limits', () => {
  test.each([
    ['gzip bomb', 'batch-too-large', 413],
    ['record line', 'line-too-long', 413],
    ['first line', 'line-too-long', 413],
    ['table line', 'line-too-long', 413],
    ['JSON element', 'line-too-long', 413],
    ['JSON nesting', 'json-too-deep', 413],
    ['JSON Lines nesting', 'json-too-deep', 413],
    ['rejects', 'too-many-rejects', 413],
    ['ambiguous rows', 'too-many-rejects', 413],
    ['blank lines', 'too-many-blank-lines', 413],
    ['workbook', 'workbook-too-large', 413],
    ['zip bomb', 'workbook-too-large', 413],
    ['zip bomb that states a small size', 'damaged-file', 422],
  ])('%s: %s, under a memory cap', async (name, code, status) => {
    const result = await child(['refusal', name]);
    expect(result).toMatchObject({ code, status });
    // Buffers lie outside the heap that the cap covers.
    expect(result.peakMib).toBeLessThan(400);
  });

  test('a batch may be exactly 2 GiB, and no byte more', async () => {
    const mebibyte = Buffer.alloc(2 ** 20);
    async function* source() {
      yield* [...Array(2048).fill(mebibyte), Buffer.alloc(1)];
    }
    let passed = 0;
    async function readAll() {
      for await (const chunk of bounded(source())) passed += chunk.length;
    }
    await expect(readAll()).rejects.toMatchObject({ code: 'batch-too-large', status: 413 });
    expect(passed).toBe(2 ** 31);
  });

  test.each([[[1 << 20]], [[1000]]])('a line may be exactly at the limit, in chunks of %j', async (sizes) => {
    const file = (length) => lines(dzh(), dzh().padEnd(length), dzh()).replaceAll('\n', '\r\n');
    expect((await read('depot', file(LIMITS.lineBytes), {}, sizes)).receipt.accepted).toBe(3);
    expect((await read('depot', file(LIMITS.lineBytes + 1), {}, sizes)).refusal.code).toBe('line-too-long');
  });
});

test.each([
  ['Pacific/Pago_Pago', 660],
  ['Pacific/Kiritimati', -840],
])('dates do not move in %s, across a year end, a decade end and day 366', async (TZ, offset) => {
  const cases = [
    '2025-12-31 25365 12/31/2025',
    '2026-01-01 26001 1-Jan-26',
    '2029-12-31 29365 31.12.2029',
    '2030-01-01 30001 1/1/30',
    '2024-12-31 24366 31DEC24',
  ];
  const found = cases.flatMap((text) => Array(8).fill(text.slice(0, 10)));
  expect(await child(['days', ...cases], { TZ })).toEqual({ offset, found });
});
