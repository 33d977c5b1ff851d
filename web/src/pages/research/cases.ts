import type { Schemas } from '../../api/client.ts';
import type { paths } from '../../api/generated/schema.ts';
import { inventoryPath, linePath } from '../../lib/format.ts';

type Filters = NonNullable<paths['/v1/cases']['get']['parameters']['query']>;
const NAMES = [
  ...['status', 'ric', 'runId', 'nsn', 'assignee', 'mine', 'cause', 'control', 'report', 'mandatory', 'waiting'],
  ...['errorClass', 'dueBy', 'leastValue', 'mostValue', 'sort'],
];

/** The queue's filters out of a query string. The service checks their values. */
export function caseFilters(search: string): Filters {
  const params = new URLSearchParams(search);
  const { status = 'active', ...given } = Object.fromEntries([...params].filter(([name]) => NAMES.includes(name)));
  const whose = { no: { assignee: '' }, me: { mine: true } }[params.get('assigned') ?? ''];
  // The queue has no order from the latest due to the soonest.
  if (given.sort === '-due') delete given.sort;
  const standing = { all: {}, waiting: { waiting: true } }[status] ?? { status };
  return { ...given, ...whose, ...standing } as Filters;
}

/** The link carries the queue that it came from, for the next and previous case. */
export const casePath = (found: Schemas['Case'], queue: string): string =>
  found.inventoryId
    ? `${inventoryPath(found.inventoryId)}?${new URLSearchParams({ queue, case: `${found.id}` })}`
    : `${linePath(found.runId, found)}?${new URLSearchParams({ queue })}`;

export const isActive = ({ status }: Pick<Schemas['Case'], 'status'>): boolean =>
  status === 'open' || status === 'in-progress';
