import { type Day, toIso } from '../../src/records/dates.ts';
import { type Extract, Extracts, type FileName, textOf } from '../../src/simulator/daily/extracts.ts';
import { FILE_MISHAPS } from '../../src/simulator/daily/file-mishaps.ts';
import type { Dates } from '../../src/simulator/schedule.ts';
import type { Scene } from './scene.ts';

/** A file that did not arrive as it should have. */
interface Damage {
  name: string;
  whole: Extract;
  asOf: Day;
  cutoff: Day;
  batches: number[];
  /** The whole file has been sent since, but a posted run keeps the wrong one from being withdrawn. */
  stuck: boolean;
}

const isHistory = ({ file }: Extract) => file !== 'balances' && file !== 'dzh';

/** Sends a depot's and its owner's files, with their mishaps, and mends them. */
export class Mailroom {
  /** How many DZH the depot truly had for each cutoff. */
  readonly counts = new Map<Day, number>();
  readonly #extracts: Extracts;
  #damages: Damage[] = [];
  #last: Extract[] = [];

  constructor(private readonly scene: Scene) {
    this.#extracts = new Extracts(scene.business, { owner: 'S9C', ric: scene.activity.ric });
  }

  /** What is still wrong among the files that a run for these dates compares. */
  wrongFor({ previousCutoff, cutoff }: Dates): Damage[] {
    return this.#damages.filter(
      (damage) => damage.cutoff === cutoff || (isHistory(damage.whole) && damage.cutoff >= previousCutoff),
    );
  }

  async sendOpening(dates: Dates) {
    await this.#upload([this.#extracts.balances(dates), this.#extracts.dzh(dates, true)], this.scene.today);
  }

  /** Each of `mishaps` strikes a file of its own, if one is left that it can strike. */
  async sendCycle(dates: Dates, fullScope: boolean, mishaps: string[]) {
    const { scene } = this;
    const { random, today } = scene;
    const balances = (file: FileName, takenOn?: Day) =>
      file === 'dzh' ? this.#extracts.dzh(dates, fullScope, takenOn) : this.#extracts.balances(dates, takenOn);
    const files = [balances('balances'), balances('dzh'), ...this.#extracts.histories(today)];
    this.counts.set(dates.cutoff, (files[1] as Extract).rows.length);

    const spared = new Set(files);
    for (const kind of mishaps) {
      const mishap = FILE_MISHAPS[kind];
      const [whole] = random.shuffled([...spared].filter((e) => e.rows.length > 1 && mishap?.files.includes(e.file)));
      if (!mishap || !whole) continue;
      const { file } = whole;
      const stale = isHistory(whole) ? this.#last.find((e) => e.file === file) : balances(file, dates.previousCutoff);
      const offDay = isHistory(whole) ? undefined : balances(file, dates.cutoff + random.pick([-4, -1, 1]));
      const arriving = mishap.play({ whole, stale, offDay, dates, random });
      if (!arriving) continue;
      spared.delete(whole);
      const name = `${file} ${kind}`;
      scene.mishap(name, `(${whole.rows.length} rows arrive as ${arriving.map(({ rows }) => rows.length).join('+')})`);
      const batches = await this.#upload(arriving, today);
      if (mishap.harmless) continue;
      const damage = { name, whole, asOf: today, cutoff: dates.cutoff, batches, stuck: false };
      this.#damages.push(damage);
      if (kind === 'late') scene.on(today + random.between(2, 12), () => this.#mend(damage));
    }
    await Promise.all([...spared].map((extract) => this.#upload([extract], today)));
    this.#last = files;
  }

  /** Says whether anything changed. */
  async mendAll() {
    let changed = false;
    for (const damage of this.#damages) changed = (await this.#mend(damage)) || changed;
    return changed;
  }

  async #mend(damage: Damage) {
    if (!this.#damages.includes(damage)) return false;
    const { api } = this.scene;
    const kept = [];
    for (const id of damage.batches) {
      const { status, body } = await api.request('DELETE', `/v1/batches/${id}`);
      if (status < 300) continue;
      if (body.code !== 'batch-in-use') throw new Error(`Batch ${id} cannot be withdrawn: ${JSON.stringify(body)}`);
      kept.push(id);
    }
    if (damage.stuck && kept.length === damage.batches.length) return false;
    for (const id of kept) await api.post(`/v1/batches/${id}/rejects/dismiss`, { reason: 'The file was sent again' });
    this.scene.note(`mended ${damage.name} of ${toIso(damage.cutoff)}${kept.length ? '; the wrong batch stays' : ''}`);
    // Balances that a posted run has used are of no more use, unless that run is voided.
    if (kept.length === 0 || isHistory(damage.whole)) await this.#upload([damage.whole], damage.asOf);
    Object.assign(damage, { batches: kept, stuck: true });
    if (kept.length === 0) this.#damages = this.#damages.filter((other) => other !== damage);
    return true;
  }

  async #upload(extracts: Extract[], asOf: Day) {
    const { api } = this.scene;
    const ids: number[] = [];
    for (const extract of extracts.filter(({ rows }) => rows.length > 0)) {
      const { kind, cutoff, append } = extract;
      ids.push((await api.upload(kind, textOf(extract), { asOf: toIso(asOf), cutoff, append })).id);
    }
    for (const id of ids) await api.settled(`/v1/batches/${id}`);
    return ids;
  }
}
