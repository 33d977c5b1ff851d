import type { ReactNode } from 'react';
import { useOutletContext } from 'react-router';
import { count, date, plural } from '../../lib/format.ts';
import { Badge, Dic } from '../../ui/codes.tsx';
import { Card } from '../../ui/layout.tsx';
import { Empty } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import type { Watched } from './watch.tsx';

const inDays = (days: number | null): string => (days === 0 ? 'Same day' : plural(days ?? 0, 'day'));

export function Interfaces(): ReactNode {
  // A side that never posts first under a DIC has no delay of its own to show.
  const rows = useOutletContext<Watched[]>()
    .flatMap(({ ric, watch }) => watch.interfaces.map((each) => ({ ...each, ric, id: ric + each.side + each.dic })))
    .filter(({ usualDays, overdue }) => usualDays !== null || overdue > 0)
    .sort((a, b) => Number(b.stalledSince !== null) - Number(a.stalledSince !== null) || b.overdue - a.overdue);
  return (
    <Card
      flush
      title="Interfaces"
      about="How long the other side takes to post the same transaction. Each is judged against its own usual delay."
    >
      {rows.length === 0 ? (
        <Empty title="No transactions in this period yet" />
      ) : (
        <Table
          label="Interfaces"
          rows={rows}
          columns={[
            { header: 'Depot', order: ({ ric }) => ric, cell: ({ ric }) => ric },
            { header: 'DIC', order: ({ dic }) => dic, cell: ({ dic }) => <Dic dic={dic} /> },
            { header: 'Direction', cell: ({ side }) => (side === 'depot' ? 'Depot to owner' : 'Owner to depot') },
            {
              header: 'Records',
              kind: 'number',
              minor: true,
              order: ({ records }) => records,
              cell: ({ records }) => count(records),
            },
            {
              header: 'Usual delay',
              kind: 'number',
              order: ({ usualDays }) => usualDays ?? -1,
              cell: ({ usualDays, longDays }) =>
                usualDays === null ? (
                  <span className="muted">No data</span>
                ) : (
                  <>
                    {inDays(usualDays)}
                    {longDays !== usualDays && <small>19 in 20 within {inDays(longDays)}</small>}
                  </>
                ),
            },
            {
              header: 'Overdue last week',
              kind: 'number',
              order: ({ overdue }) => overdue,
              cell: ({ due, overdue, stalledSince }) => (
                <>
                  {stalledSince && <Badge of={[`Stalled since ${date(stalledSince)}`, undefined, 'bad']} />}{' '}
                  <span className={overdue > 0 ? 'strong' : 'muted'}>
                    {count(overdue)} of {count(due)}
                  </span>
                </>
              ),
            },
          ]}
        />
      )}
    </Card>
  );
}
