/** Plays a depot's year against a real service, through its HTTP API. The property test and the benchmark share it. */
import type { Day } from '../../src/records/dates.ts';
import { madeUpCatalog, supplyClasses } from '../../src/simulator/catalog.ts';
import { FILE_MISHAPS } from '../../src/simulator/daily/file-mishaps.ts';
import { itemsFile, supplyClassesFile } from '../../src/simulator/files.ts';
import { Random } from '../../src/simulator/random.ts';
import { cutoffBeyond, datesAfter, scopeAt } from '../../src/simulator/schedule.ts';
import type { Api } from '../support/service.ts';
import { FEED_MISHAPS } from './feed.ts';
import { linesApart } from './judge.ts';
import { Mailroom } from './mailroom.ts';
import { type Cycle, Monitor, RUN_MISHAPS } from './monitor.ts';
import { RESEARCH_MISHAPS, Researcher } from './researcher.ts';
import { type DepotPlan, Scene, type Stage } from './scene.ts';
import type { Score } from './score.ts';

const YEAR = 366;
/** A dropped record is outstanding at one cutoff and adjusted afresh at the next. A late one can take a third. */
const QUIET_CYCLES = { least: 2, most: 3 };
const MISHAPS = [
  ...Object.keys(FILE_MISHAPS),
  ...FEED_MISHAPS,
  ...RUN_MISHAPS,
  ...RESEARCH_MISHAPS,
  ...RESEARCH_MISHAPS,
];
const BEAR_ON_NEXT_RUN = [...FEED_MISHAPS, ...RESEARCH_MISHAPS, 'feed early'];

export async function setStage(api: Api): Promise<Stage> {
  const catalog = madeUpCatalog(400, new Random(0));
  for (const { kind, source } of [supplyClassesFile(supplyClasses(catalog, 'S9C')), itemsFile(catalog)])
    await api.load(kind, source);
  return { api, catalog, feedCursor: null, feedIds: new Set(), documents: new Map() };
}

/** A year of cycles, then quiet ones in which every file is mended and the books must come together. */
export async function playYear(stage: Stage, plan: DepotPlan, score: Score) {
  const scene = new Scene(stage, plan, score);
  const { ric, ...settings } = scene.activity;
  await stage.api.call('PUT', `/v1/activities/${ric}`, settings);
  const mailroom = new Mailroom(scene);
  const [monitor, researcher] = [new Monitor(scene, mailroom), new Researcher(scene)];

  const opening = scene.cutoffs[0] as Day;
  scene.on(opening, async () => {
    scene.business.replenish(opening);
    if (scene.habits.sendsOpening)
      await mailroom.sendOpening(datesAfter(scene.activity, cutoffBeyond(scene.activity, opening, -1)));
  });

  // Each cycle's files go on the agenda beforehand, since they come on time however late the run before them is.
  const cycles = planCycles(scene).map((cycle) => {
    const { dates, fullScope, mishaps } = cycle;
    const sentOn = dates.cutoff + scene.random.between(1, 3);
    scene.on(dates.cutoff, () => scene.cutoffs.push(dates.cutoff));
    scene.on(sentOn, () => {
      scene.business.replenish(dates.cutoff);
      return mailroom.sendCycle(dates, fullScope, mishaps);
    });
    return { ...cycle, sentOn };
  });

  for (const cycle of cycles.slice(0, -QUIET_CYCLES.most)) {
    await scene.advanceTo(cycle.sentOn);
    const { run, adjusted } = await monitor.reconcile(cycle);
    const next = cutoffBeyond(scene.activity, cycle.dates.cutoff, 1);
    if (scene.random.chance(0.5)) researcher.plan(run, adjusted, next);
    for (const mishap of cycle.mishaps.filter((each) => RESEARCH_MISHAPS.includes(each)))
      researcher.plan(run, adjusted, next, mishap);
  }

  scene.business.faulty = false;
  researcher.stopped = true;
  await mailroom.mendAll();
  for (const [done, cycle] of cycles.slice(-QUIET_CYCLES.most).entries()) {
    if (done >= QUIET_CYCLES.least && linesApart(scene).length === 0) break;
    await scene.advanceTo(cycle.sentOn);
    await monitor.reconcile(cycle);
  }
  for (const line of linesApart(scene)) scene.fault('apart', line.text, line);
  score.events.add(plan.mishaps === 'none' ? 'clean depots' : 'depots with mishaps');
}

function drawMishaps({ plan, random }: Scene, before: string[]): string[] {
  if (plan.mishaps === 'none') return [];
  if (plan.mishaps === 'combined') return random.shuffled(MISHAPS).slice(0, random.between(2, 6));
  const mishap = random.pick(MISHAPS);
  const wouldMeet = before.some((each) => BEAR_ON_NEXT_RUN.includes(each)) && !BEAR_ON_NEXT_RUN.includes(mishap);
  return wouldMeet ? [] : [mishap];
}

export function planCycles(scene: Scene): Cycle[] {
  const { activity, cutoffs, random } = scene;
  const opening = cutoffs[0] as Day;
  const cycles: Cycle[] = [];
  let dates = datesAfter(activity, opening);
  for (; dates.cutoff <= opening + YEAR + 7; dates = datesAfter(activity, dates.cutoff)) {
    const mishaps = drawMishaps(scene, cycles.at(-1)?.mishaps ?? []);
    const fullScope = scopeAt(activity, dates.cutoff) === 'full';
    cycles.push({ dates, fullScope, mishaps, careful: random.chance(0.5) });
  }
  // In full scope, since a depot reports nothing on a stock number that is not active, however far apart it is.
  for (let quiet = 0; quiet < QUIET_CYCLES.most; quiet++, dates = datesAfter(activity, dates.cutoff))
    cycles.push({ dates, fullScope: true, mishaps: [], careful: true });
  return cycles;
}
