import type { ReactNode } from 'react';
import type { Schemas } from '../../api/client.ts';
import { count, shortDate, signed } from '../../lib/format.ts';
import { Badge, Term } from '../../ui/codes.tsx';
import { Card } from '../../ui/layout.tsx';
import type { Line } from './timeline.ts';

type Side = Schemas['SideRollForward'];

/** One row to a figure, so that each side adds up down its column. */
export function RollForward({ line: { rollForward, run, carried } }: { line: Line }): ReactNode {
  if (!rollForward) return null;
  const sides = Object.entries({ Owner: rollForward.owner, ...(run.accountable && { Depot: rollForward.depot }) });
  const any = (figure: 'notShown' | 'redated' | 'break'): boolean => sides.some(([, side]) => side?.[figure]);
  const row = (label: ReactNode, cell: (side: Side) => ReactNode, absent = ''): ReactNode => (
    <tr>
      <th scope="row">{label}</th>
      {sides.map(([name, side]) => (
        <td key={name}>{side ? cell(side) : <span className="muted">{absent}</span>}</td>
      ))}
    </tr>
  );
  return (
    <Card
      flush
      title="Roll-forward"
      actions={
        <>
          {rollForward.released && <Badge of={['Released', 'It was held, and a monitor had it adjusted.', 'info']} />}
          <Badge of={any('break') ? ['Has a break', undefined, 'bad'] : ['No break', undefined, 'good']} />
        </>
      }
    >
      <div className="card-body">
        <table className="ledger" aria-label="Roll-forward">
          <thead>
            <tr>
              <td />
              {sides.map(([name]) => (
                <th key={name} scope="col">
                  {name}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {row(
              <Term name="Opening" />,
              ({ since, opening }) => (
                <>
                  <span className="when">{shortDate(since)}</span> {count(opening)}
                </>
              ),
              'None: not tested',
            )}
            {row('History since', ({ history }) => signed(history))}
            {any('notShown') && row('Applied from the feed, not in the history', ({ notShown }) => signed(notShown))}
            {any('redated') && row('Undated receipts posted after a cutoff', ({ redated }) => signed(redated))}
            {row('Should give', (side) => count(side.closing - side.break))}
            {row(carried ? 'Reported, without what is carried' : 'Reported', ({ closing }) => (
              <>
                <span className="when">{shortDate(run.cutoff)}</span> {count(closing)}
              </>
            ))}
          </tbody>
          <tfoot>
            {row(<Term name="Break" />, (side) =>
              side.break ? <span className="broken">{signed(side.break)}</span> : 'None',
            )}
          </tfoot>
        </table>
      </div>
    </Card>
  );
}
