import { toIso } from '../../src/records/dates.ts';
import { cutoffBeyond, type Dates } from '../../src/simulator/schedule.ts';
import type { Json } from '../support/service.ts';
import { FEED_MISHAPS, furtherMishap, pullFeed } from './feed.ts';
import { judgeCleanRun, judgeRun } from './judge.ts';
import type { Mailroom } from './mailroom.ts';
import { settleOutstanding } from './outstanding.ts';
import type { Scene } from './scene.ts';

export const RUN_MISHAPS = ['run made late', 'run posted late', 'run voided', 'posting date mistyped', 'feed early'];

export interface Cycle {
  dates: Dates;
  fullScope: boolean;
  mishaps: string[];
  /** On a warning, a careful monitor has the files mended and asks the owner. Any other posts first. */
  careful: boolean;
}

const codesOf = (run: Json) =>
  run.error?.code ?? (run.warnings.map(({ code }: Json) => code).join(' ') || 'no warning');

/** Makes and posts one depot's runs. */
export class Monitor {
  #postedRuns = 0;

  constructor(
    private readonly scene: Scene,
    private readonly mailroom: Mailroom,
  ) {}

  /** Gives the run that stands in the end, with its adjusted lines. */
  async reconcile(cycle: Cycle): Promise<{ run: Json; adjusted: Json[] }> {
    const { scene } = this;
    const { random } = scene;
    const next = cutoffBeyond(scene.activity, cycle.dates.cutoff, 1);
    const delay = async (mishap: string) => {
      if (!cycle.mishaps.includes(mishap)) return;
      await scene.advanceTo(random.pick([scene.today + random.between(3, 20), next + random.between(-2, 4)]));
      scene.mishap(mishap);
    };

    await delay('run made late');
    const mistyped = cycle.mishaps.includes('posting date mistyped');
    const early = cycle.mishaps.includes('feed early');
    const named = mistyped
      ? scene.today + random.pick([31, 365])
      : early
        ? Math.max(scene.today, next) + 2
        : scene.today;
    if (mistyped) scene.mishap('posting date mistyped', toIso(named));
    const preview = await this.#preview(cycle, toIso(named));
    await delay('run posted late');
    const posted = await this.#post(preview, cycle);
    const feedMishap = early ? 'feed early' : cycle.mishaps.find((mishap) => FEED_MISHAPS.includes(mishap));
    await pullFeed(scene, scene.today, next, feedMishap);

    if (cycle.mishaps.includes('run voided')) {
      await scene.advanceTo(random.pick([scene.today + random.between(0, 10), next + random.between(-2, 3)]));
      const body = { reason: 'It was posted by mistake', date: toIso(scene.today) };
      if (await scene.attempt('void', 'POST', `/v1/runs/${posted.run.id}/void`, body)) {
        scene.mishap('run voided');
        await pullFeed(scene, scene.today, next, furtherMishap(scene));
        await this.mailroom.mendAll();
        return this.reconcile({ ...cycle, mishaps: [], careful: true });
      }
    }
    this.#postedRuns++;
    if (!cycle.careful) await this.#askOwner(posted.run, cycle);
    return posted;
  }

  async #askOwner({ warnings }: Json, { dates }: Cycle) {
    if (!warnings.some(({ code }: Json) => code === 'outstanding-records')) return false;
    const next = cutoffBeyond(this.scene.activity, dates.cutoff, 1);
    return settleOutstanding(this.scene, dates.cutoff, next, this.mailroom.wrongFor(dates).length === 0);
  }

  async #preview({ dates, fullScope }: Cycle, postingDate: string) {
    const { scene, mailroom } = this;
    const run = await scene.api.run({
      ric: scene.activity.ric,
      cutoff: toIso(dates.cutoff),
      postingDate,
      scope: fullScope ? 'full' : 'active',
      expectedCount: scene.habits.announcesCount ? mailroom.counts.get(dates.cutoff) : undefined,
    });
    scene.note(`preview of ${run.cutoff}: ${codesOf(run)}`);
    const [only, ...others] = new Set([...scene.recent, ...mailroom.wrongFor(dates).map(({ name }) => name)]);
    if (only && others.length === 0) {
      scene.score.alone.add(only);
      if (run.status === 'failed' || run.warnings.length > 0) scene.score.noticedAlone.add(only);
    }
    if (scene.plan.mishaps === 'none' && run.status === 'ready') await judgeCleanRun(scene, run);
    return run;
  }

  async #retry(run: Json, body?: object) {
    await this.scene.api.post(`/v1/runs/${run.id}/retry`, body);
    const again = await this.scene.api.settled(`/v1/runs/${run.id}`);
    this.scene.note(`retry of ${run.cutoff}${body ? ' with a release' : ''}: ${codesOf(again)}`);
    return again;
  }

  /** A line that is still held once the files are mended is released. */
  async #review(preview: Json, cycle: Cycle) {
    const { scene } = this;
    if (preview.status === 'ready' && (!cycle.careful || preview.warnings.length === 0)) return preview;
    const mended = (await this.mailroom.mendAll()) ? await this.#retry(preview) : preview;
    const run = (await this.#askOwner(mended, cycle)) ? await this.#retry(mended) : mended;
    if (run.status !== 'ready') throw new Error(`Seed ${scene.plan.seed}: ${JSON.stringify(run.error)}`);
    if (run.warnings.length === 0) return run;
    const lines = (await scene.api.all(`/v1/runs/${run.id}/lines?outcome=not-compared`))
      .filter(({ reason }) => reason.code === 'does-not-roll-forward')
      .map(({ nsn, condition }) => ({ nsn, condition }));
    if (lines.length === 0) return run;
    scene.score.events.add('lines released', lines.length);
    return this.#retry(run, { release: { lines, reason: 'Both sides confirm their balances' } });
  }

  async #post(preview: Json, cycle: Cycle) {
    const { scene } = this;
    const { dates, careful } = cycle;
    const post = ({ id, warnings }: Json) =>
      scene.attempt('post', 'POST', `/v1/runs/${id}/post`, { acknowledge: warnings.length > 0 });
    const reviewed = await this.#review(preview, cycle);
    // A preview that has waited may be out of date.
    const run = (await post(reviewed)) ?? (await post(await this.#review(await this.#retry(reviewed), cycle)));
    if (!run) throw new Error(`Seed ${scene.plan.seed}: the run of ${preview.cutoff} cannot be posted`);
    scene.note(`posted ${run.cutoff}: ${codesOf(run)}`);
    const wrongFiles = this.mailroom.wrongFor(dates).map(({ name }) => name);
    scene.score.events.add(`runs ${run.warnings.length > 0 ? 'posted over a warning' : 'posted with no warning'}`);
    const adjusted = await scene.api.all(`/v1/runs/${run.id}/lines?outcome=adjusted`);
    judgeRun(scene, {
      run,
      adjusted,
      dates,
      wrongFiles,
      careful,
      first: this.#postedRuns === 0 && !scene.habits.sendsOpening,
    });
    scene.recent.clear();
    return { run, adjusted };
  }
}
