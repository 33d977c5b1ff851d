import { World } from '../proof/world.ts';
import type { Api, Json } from '../support/service.ts';

export const CLOSING = { status: 'closed', errorClass: 'count', reason: 'The depot has counted twice.' };

export const setControls = (api: Api, controls: object) => api.call('PUT', '/v1/controls', controls);
export const casesOf = (world: World, more = '') => world.api.all(`/v1/cases?ric=${world.ric}${more}`);
export const openCase = (world: World, run: Json, item = 1, condition = 'A') =>
  world.api.post('/v1/cases', { runId: run.id, nsn: world.nsn(item), condition });

/** The lines on which the true books of the two sides differ. */
export function apart({ owner, depot }: World, lines: (string | number)[]) {
  return lines.filter((line) => owner.balance(line) !== depot.balance(line));
}

/** A depot whose first items each have an inventory gain that the owner lacks, of so many units at $10. */
export async function withGains(api: Api, ...quantities: number[]) {
  const world = await World.create(api, { stock: Object.fromEntries(quantities.map((_, at) => [at + 1, 10_000])) });
  for (const [at, quantity] of quantities.entries())
    world.depot.post('04-28', ['D8A', quantity, `SW31006118000${at}`], { line: at + 1 });
  return world;
}
