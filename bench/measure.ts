import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { writeWorkload } from './workload.ts';

export const BIN = fileURLToPath(new URL('../bin/qlr.js', import.meta.url));
export const FOLDER = process.env.QLR_BENCH_FOLDER ?? join(tmpdir(), 'qlr-bench');

/** Written once and kept, since that takes longer than measuring. run.json is written last. */
export function workload(stockNumbers: number, month = 1): string {
  const folder = join(FOLDER, `${stockNumbers}-${month}`);
  if (!existsSync(join(folder, 'run.json'))) {
    console.error(`Writing ${folder}`);
    writeWorkload(folder, { stockNumbers, month });
  }
  return folder;
}

export function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1] ?? Number.NaN;
}

export const median = (values: readonly number[]): number => quantile(values, 0.5);

export async function seconds(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

/** Waits, for half a minute at most, until a database's vacuum or checkpoint no longer takes the processors. */
export async function quiet(): Promise<void> {
  const idle = (): number => cpus().reduce((total, { times }) => total + times.idle, 0) / cpus().length;
  for (let waited = 0; waited < 30_000; waited += 500) {
    const before = idle();
    await delay(500);
    if (idle() - before >= 450) return;
  }
}

/** Each contender's figures. They take turns, and each round another goes first, so that drift falls on all alike. */
export async function inTurns(rounds: number, contenders: readonly (() => Promise<number>)[]): Promise<number[][]> {
  const figures = contenders.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const turn of contenders.keys()) {
      const index = (round + turn) % contenders.length;
      await quiet();
      figures[index]?.push(await (contenders[index] as () => Promise<number>)());
    }
  }
  return figures;
}

function statusField(pid: number, name: string): number {
  try {
    return Number(new RegExp(`${name}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0);
  } catch {
    return 0;
  }
}

/** The highest resident size so far, in MiB. Linux only. */
export const peakMemory = (pid: number): number => statusField(pid, 'VmHWM') / 1024;

export function children(pid: number): number[] {
  return readdirSync('/proc')
    .map(Number)
    .filter((other) => other && statusField(other, 'PPid') === pid);
}

export const descendants = (pid: number): number[] => children(pid).flatMap((child) => [child, ...descendants(child)]);

export interface Timed {
  seconds: number;
  mebibytes: number;
  stdout: string;
}

/** A whole Node process, from its start to its exit. */
export async function timeProcess(args: string[]): Promise<Timed> {
  const started = performance.now();
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  const [stdout, stderr]: [Buffer[], Buffer[]] = [[], []];
  child.stdout.on('data', (data) => stdout.push(data));
  child.stderr.on('data', (data) => stderr.push(data));
  let mebibytes = 0;
  const watch = setInterval(() => {
    mebibytes = Math.max(mebibytes, peakMemory(child.pid as number));
  }, 50);
  const [code] = await once(child, 'close');
  clearInterval(watch);
  if (code !== 0) throw new Error(`${args.join(' ')} ended with ${code}:\n${Buffer.concat(stderr)}`);
  return { seconds: (performance.now() - started) / 1000, mebibytes, stdout: Buffer.concat(stdout).toString() };
}

export function spread(values: readonly number[], unit: string): string {
  return `${median(values).toFixed(2)} ${unit} (${Math.min(...values).toFixed(2)} to ${Math.max(...values).toFixed(2)})`;
}

/** A row of the table. With a target, it says whether the figure meets it. */
export function report(measure: string, figure: string, target?: { text: string; met: boolean }): void {
  console.log(`| ${measure} | ${figure} | ${target ? `${target.text}: ${target.met ? 'met' : 'NOT MET'}` : ''} |`);
}

export function reportAtMost(measure: string, value: number, most: number, unit: string): void {
  report(measure, `${value.toFixed(value < 20 ? 2 : 0)} ${unit}`, { text: `≤ ${most} ${unit}`, met: value <= most });
}

/** Times some work, and meanwhile another user's changes, which need the same lock. `name` may tell of the outcome. */
export async function timeBeside<Outcome>(
  name: (outcome: Outcome) => string,
  work: () => Promise<Outcome>,
  change: () => Promise<unknown>,
): Promise<Outcome> {
  const started = performance.now();
  const working = work().then((outcome) => ({ outcome, took: (performance.now() - started) / 1000 }));
  const waits: number[] = [];
  while (!(await Promise.race([working, delay(100)]))) waits.push(1000 * (await seconds(change)));
  const { outcome, took } = await working;
  report(name(outcome), `${took.toFixed(1)} s`);
  report(
    "Meanwhile, another user's change: p95; slowest",
    `${quantile(waits, 0.95).toFixed(0)} ms; ${Math.max(...waits).toFixed(0)} ms`,
  );
  return outcome;
}
