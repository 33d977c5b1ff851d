import { toIso } from '../../src/records/dates.ts';
import type { SimulatedStock } from '../../src/simulator/books.ts';
import { accountOf } from '../../src/simulator/daily/account.ts';
import type { Api } from '../support/service.ts';

export interface Line {
  stock: SimulatedStock;
  condition: string;
}

/** What is needed of a `Scene`. */
interface Told {
  api: Api;
  activity: { ric: string };
  cutoffs: Parameters<typeof accountOf>[2];
  owner: Parameters<typeof accountOf>[3];
  diary: [day: number, text: string][];
  habits: unknown;
}

/** A line's year: its true books, what each run made of it, and what was done at the depot. */
export async function explain(scene: Told, line?: Line): Promise<string> {
  const isOfAnotherLine = (text: string) => /\d{13}/.test(text) && !(line && text.includes(line.stock.item.nsn));
  const rows = [
    ...(line ? accountOf(line.stock, line.condition, scene.cutoffs, scene.owner) : []),
    ...(line ? await runsOn(scene, line) : []),
    ...scene.diary.filter(([, text]) => !isOfAnotherLine(text)).map(([day, text]) => `${toIso(day)}     ${text}`),
  ];
  const byDay = rows.sort((a, b) => a.slice(0, 10).localeCompare(b.slice(0, 10)));
  return [JSON.stringify(scene.habits), ...byDay].join('\n');
}

async function runsOn({ api, activity }: Told, { stock, condition }: Line) {
  const rows: string[] = [];
  for (const run of (await api.all(`/v1/runs?ric=${activity.ric}`)).reverse()) {
    const lines = await api.all(`/v1/runs/${run.id}/lines?nsn=${stock.item.nsn}`);
    const line = lines.find((each) => each.condition === condition);
    const { ownerQuantity: owner, carried, depotQuantity: depot, rollForward } = line ?? {};
    const figures = JSON.stringify({ owner, carried, depot, rollForward }).replaceAll('"', '');
    const outcome = line ? `${line.outcome} ${line.reason?.code ?? line.adjustment} ${figures}` : 'no line';
    rows.push(`${run.cutoff} RUN (${run.status}) ${outcome}`);
  }
  return rows;
}
