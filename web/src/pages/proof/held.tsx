import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { type Schemas, useApi } from '../../api/client.ts';
import { useMay } from '../../api/session.ts';
import { DOES_NOT_ROLL_FORWARD } from '../../lib/doubts.ts';
import { count, linePath, money, nsn, signed } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { Condition, Nsn, Signed } from '../../ui/codes.tsx';
import { Button } from '../../ui/fields.tsx';
import { Filters, NsnFilter } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { useSelection } from '../../ui/selection.tsx';
import { type Column, PagedTable } from '../../ui/table.tsx';
import { LINE_SORTS } from '../runs/lines.tsx';
import { useRun } from '../runs/run.tsx';
import { ReleaseLines } from './release.tsx';

type Line = Schemas['Line'];

const nameOf = (line: Line): string => `${nsn(line.nsn)} ${line.condition}`;

/** With an opening of 100, history of −30 and a balance of 63: "Break −7", over "100 − 30 = 70, reported 63". */
function Rolled({ side }: { side: Schemas['SideRollForward'] | null | undefined }): ReactNode {
  if (!side) return <span className="muted">No opening</span>;
  const expected = side.closing - side.break;
  const moved = expected - side.opening;
  return (
    <>
      {side.break ? <span className="broken">Break {signed(side.break)}</span> : 'Rolls forward'}
      <small className="minor">
        {count(side.opening)} {moved < 0 ? '−' : '+'} {count(Math.abs(moved))} = {count(expected)}
        {side.break !== 0 && `, reported ${count(side.closing)}`}
      </small>
    </>
  );
}

function heldColumns(runId: number, accountable: boolean): (Column<Line> | false)[] {
  return [
    {
      header: 'Stock number',
      sort: 'nsn',
      cell: (line) => (
        <>
          <Nsn nsn={line.nsn} to={linePath(runId, line)} />
          <small>
            <Condition code={line.condition} named />
            {line.name && <span className="minor"> · {line.name}</span>}
          </small>
        </>
      ),
    },
    { header: 'Value', kind: 'number', sort: 'value', cell: ({ value }) => money(value) },
    { header: "Owner's books", cell: ({ rollForward }) => <Rolled side={rollForward?.owner} /> },
    accountable && { header: "Depot's books", cell: ({ rollForward }) => <Rolled side={rollForward?.depot} /> },
    {
      header: 'Adjustment held',
      kind: 'number',
      cell: ({ rollForward }) => <Signed value={rollForward?.difference ?? 0} />,
    },
  ];
}

/** The lines that do not roll forward. A choice of them lasts across pages and filters. */
export function HeldLines(): ReactNode {
  const { id, status, proof, accountable = false } = useRun();
  const url = useUrl();
  const chosen = useSelection(nameOf);
  const filters = { search: url.text('search'), sort: url.oneOf('sort', LINE_SORTS) ?? '-value' };
  const query = useApi(
    'get',
    '/v1/runs/{id}/lines',
    { params: { path: { id }, query: { ...filters, reason: DOES_NOT_ROLL_FORWARD, ...url.paging } } },
    { placeholderData: keepPreviousData },
  );
  const mayRelease = useMay()('POST /v1/runs/{id}/retry') && status === 'ready';
  const shown = query.data?.items ?? [];

  return (
    <Card
      flush
      title="Held lines"
      about="Each side's opening balance, plus its history since, should give the balance that it reported."
      actions={
        mayRelease &&
        proof &&
        proof.held > 0 && (
          <>
            <ReleaseLines runId={id} held={chosen.rows}>
              <Button disabled={chosen.rows.length === 0}>
                Release {chosen.rows.length > 0 && count(chosen.rows.length)} selected
              </Button>
            </ReleaseLines>
            <ReleaseLines runId={id} held={proof}>
              <Button>Release all {count(proof.held)}</Button>
            </ReleaseLines>
          </>
        )
      }
    >
      <Filters>
        <NsnFilter />
      </Filters>
      <PagedTable<Line>
        label="Held lines"
        query={query}
        sortedBy={filters.sort}
        empty={[filters.search ? 'No held line matches this filter' : 'No line is held']}
        columns={[
          mayRelease && chosen.column(shown, 'line'),
          ...heldColumns(id, accountable),
          mayRelease && {
            header: 'Action',
            kind: 'action',
            cell: (line) => (
              <ReleaseLines key={nameOf(line)} runId={id} held={[line]}>
                <Button aria-label={`Release ${nameOf(line)}`}>Release</Button>
              </ReleaseLines>
            ),
          },
        ]}
      />
    </Card>
  );
}
