import type { Schemas } from '../../api/client.ts';
import type { paths } from '../../api/generated/schema.ts';
import { linePath } from '../../lib/format.ts';

type Filters = NonNullable<paths['/v1/cases']['get']['parameters']['query']>;
const NAMES = ['status', 'ric', 'runId', 'nsn', 'assignee', 'cause', 'control', 'report', 'mandatory', 'dueBy'];

/** The queue's filters out of a query string. The service checks their values. */
export function caseFilters(search: string): Filters {
  const params = new URLSearchParams(search);
  const { status = 'active', ...given } = Object.fromEntries([...params].filter(([name]) => NAMES.includes(name)));
  const nobody = params.get('assigned') === 'no' && { assignee: '' };
  return { ...given, ...nobody, status: status === 'all' ? undefined : status } as Filters;
}

/** The link carries the queue that it came from, for the next and previous case. */
export const casePath = (found: Schemas['Case'], queue: string): string =>
  `${linePath(found.runId, found)}?${new URLSearchParams({ queue })}`;

export const isActive = ({ status }: Schemas['Case']): boolean => status === 'open' || status === 'in-progress';

/** Only a held line's case is mandatory from the start without being on a research list. */
export const isOfHeldLine = ({ mandatory, reports, remaining, adjustment }: Schemas['Case']): boolean =>
  mandatory && reports.length === 0 && remaining === adjustment;
