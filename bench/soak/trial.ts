import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import type { Running } from '../../src/hosting/lifecycle.ts';
import type { Random } from '../../src/simulator/random.ts';
import { type Json, qlr, startService } from '../../test/support/service.ts';
import { type Backend, install, startDatabase } from './installation.ts';
import { Killer } from './killer.ts';
import { Office } from './office.ts';
import { checkWhole, outcomeOf } from './outcome.ts';
import { Receiver } from './receiver.ts';
import { type Told, tell, worldOf } from './stories.ts';

const DEPOTS_AT_ONCE = 3;
const FOLLOW_MS = 250;
const PROGRESS_MS = 15_000;

/** Gives what a story comes to when nothing breaks. */
export type Undisturbed = (story: number) => Promise<Json>;

/** It plays each story once, with no other depot at work, for both queues to compare with. */
export async function startUndisturbed(seed: number, running: Running): Promise<Undisturbed> {
  const service = await startService([], { DATABASE_URL: (await startDatabase(running)).url, QLR_LOG_LEVEL: 'warn' });
  running.add(() => service.stop());
  const office = await Office.open(service.api, worldOf(seed).reference);
  const outcomes: Promise<Json>[] = [];
  return (story) => {
    outcomes[story] ??= Promise.resolve(outcomes[story - 1]).then(async () =>
      outcomeOf(office, await tell(office, seed, story)),
    );
    return outcomes[story];
  };
}

export interface Trial {
  backend: Backend;
  killer: Killer;
  /** How much of each thing was done, and found whole. */
  totals: Record<string, number>;
}

function totalsOf(outcomes: Json[]): Record<string, number> {
  const count = (name: string, status?: string): number =>
    outcomes.flatMap((outcome) => outcome[name]).filter((item) => !status || item.status === status).length;
  return {
    depots: outcomes.length,
    batches: count('batches'),
    runs: count('runs'),
    voids: count('runs', 'voided'),
    approvals: count('approvals'),
    inventories: count('inventories', 'posted'),
    'watch items sent': count('watchItems', 'sent'),
    'feed records': count('feed'),
  };
}

/** Has several depots at work until the kills are spent, and then compares all that they left behind. */
export async function runTrial(
  backend: Backend,
  { seed, kills, random }: { seed: number; kills: number; random: Random },
  undisturbed: Undisturbed,
  running: Running,
): Promise<Trial> {
  const installation = await install(backend, running);
  const office = await Office.open(installation.api, worldOf(seed).reference);
  const reference = [...office.acknowledged.keys()];
  const receiver = new Receiver(office);
  running.add(() => receiver.stop());
  await receiver.start();

  const killer = new Killer(installation, office.steps, random);
  const told: Told[] = [];
  let begun = 0;
  const progress = setInterval(
    () => console.error(`Queue on ${backend}: ${killer.kills} of ${kills} kills, ${begun} depots begun`),
    PROGRESS_MS,
  );
  running.add(() => clearInterval(progress));
  async function play(): Promise<void> {
    while (killer.kills < kills) {
      const story = begun++;
      undisturbed(story).catch(() => {});
      told[story] = await tell(office, seed, story);
    }
  }
  async function follow(): Promise<void> {
    for (; killer.kills < kills; await delay(FOLLOW_MS)) await office.follow();
  }
  await Promise.all([killer.kill(kills), follow(), ...Array.from({ length: DEPOTS_AT_ONCE }, play)]).catch((error) => {
    installation.checkNoneCrashed();
    throw error;
  });

  const outcomes: Json[] = [];
  for (const [story, each] of told.entries()) {
    outcomes.push(await outcomeOf(office, each));
    const where = { backend, ric: each.ric };
    assert.deepEqual({ ...where, ...outcomes[story] }, { ...where, ...(await undisturbed(story)) });
  }
  await checkWhole(office);
  const { events, repeats } = await receiver.check(reference);
  const [last] = await office.api.all('/v1/runs?status=posted');
  const verified = await qlr(['verify', String(last.id)], installation.env);
  assert.equal(verified.code, 0, verified.stdout + verified.stderr);
  installation.checkNoneCrashed();
  clearInterval(progress);
  const totals = { ...totalsOf(outcomes), events, 'repeated events': repeats, 'failed jobs retried': office.retried };
  return { backend, killer, totals };
}
