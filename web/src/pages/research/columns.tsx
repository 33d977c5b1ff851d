import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { Schemas } from '../../api/client.ts';
import { useMe } from '../../api/session.ts';
import { date, fromToday, money, nsn, shortDate } from '../../lib/format.ts';
import { CASE_STATUSES, CAUSES, CONTROLS, type Meaning } from '../../lib/vocabulary.ts';
import { Badge, Code, Condition, Signed, Term } from '../../ui/codes.tsx';
import type { Column } from '../../ui/table.tsx';
import { casePath, isActive } from './cases.ts';

/** A case's status, or where it stands with the depot if that says more. */
export function standingOf({
  status,
  waiting,
  answered,
}: Pick<Schemas['Case'], 'status' | 'waiting' | 'answered'>): Meaning {
  if (waiting) return ['Waits on depot', 'The depot has been asked, and has yet to answer.', 'warn'];
  return answered && isActive({ status }) ? ['Depot answered', undefined, 'info'] : CASE_STATUSES[status];
}

function Due({ found }: { found: Schemas['Case'] }): ReactNode {
  const { today } = useMe();
  const late = isActive(found) && found.due < today;
  return (
    <>
      {date(found.due)}
      {isActive(found) && (
        <small className={late ? 'late' : undefined}>
          {late ? fromToday(found.due, today).replace('ago', 'late') : fromToday(found.due, today)}
        </small>
      )}
    </>
  );
}

/** `queue` holds the filters that the next and previous case follow. */
export function caseColumns(queue: string, sortable = false): Column<Schemas['Case']>[] {
  return [
    {
      header: 'Item',
      cell: (found) => (
        <>
          <Link className="strong" data-case={found.id} to={casePath(found, queue)}>
            {found.name || 'Not in the catalog'}
          </Link>
          <small>
            {nsn(found.nsn)} · <Condition code={found.condition} named />
            {found.otherCondition && (
              <>
                {' '}
                and <Condition code={found.otherCondition} />
              </>
            )}
          </small>
        </>
      ),
    },
    {
      header: 'Activity',
      minor: true,
      cell: ({ ric, cutoff, lastCutoff, inventoryId }) => (
        <>
          {ric}
          <small>
            {inventoryId ? 'Count of' : lastCutoff === cutoff ? 'Cutoff' : 'Since'} {shortDate(cutoff)}
          </small>
        </>
      ),
    },
    {
      header: 'Cause',
      minor: true,
      cell: (found) =>
        found.cause ? <Code of={CAUSES[found.cause]} /> : found.held && <Term name="Held">Does not roll forward</Term>,
    },
    {
      header: 'Control',
      minor: true,
      cell: ({ control }) => control !== 'none' && <Badge of={CONTROLS[control]} />,
    },
    {
      header: 'Units left',
      minor: true,
      kind: 'number',
      cell: ({ remaining }) => <Signed value={remaining} />,
    },
    {
      header: 'Value left',
      sort: sortable ? 'value' : undefined,
      kind: 'number',
      cell: (found) => (
        <>
          {money(found.remainingValue)}
          {found.mandatory && <small>Mandatory</small>}
          {found.held && <small>Held, not adjusted</small>}
        </>
      ),
    },
    { header: 'Due', sort: sortable ? 'due' : undefined, cell: (found) => <Due found={found} /> },
    {
      header: 'Status',
      cell: ({ assignee, ...found }) => (
        <>
          <Badge of={standingOf(found)} />
          {assignee && <small>{assignee}</small>}
        </>
      ),
    },
  ];
}
