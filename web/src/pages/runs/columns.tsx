import type { Schemas } from '../../api/client.ts';
import { REASONS } from '../../lib/doubts.ts';
import { count, linePath, money, signed } from '../../lib/format.ts';
import { isHeld, outcomeOf } from '../../lib/held.ts';
import { CAUSES, ERRORS } from '../../lib/vocabulary.ts';
import { Badge, Code, Condition, Dic, Nsn, RecordCode, Signed } from '../../ui/codes.tsx';
import type { Column } from '../../ui/table.tsx';

type Line = Schemas['Line'];

/** Says what was backed out, without which the adjustment would not follow from the two balances. */
function Adjustment({ line }: { line: Line }) {
  const { adjustment, unmatched, rollForward } = line;
  const inFlight = unmatched.reduce(
    (sum, { infloat, side, effect }) => sum + (infloat ? (side === 'depot' ? effect : -effect) : 0),
    0,
  );
  return (
    <>
      <Signed value={adjustment} />
      {isHeld(line) && rollForward && <small>{signed(rollForward.difference)} held</small>}
      {inFlight !== 0 && <small>{signed(inFlight)} in flight</small>}
    </>
  );
}

export const quantityColumns: Column<Line>[] = [
  {
    header: 'Owner',
    minor: true,
    kind: 'number',
    cell: ({ ownerQuantity, carried }) => (
      <>
        {count(ownerQuantity)}
        {Boolean(carried) && <small>with {signed(carried ?? 0)} carried</small>}
      </>
    ),
  },
  {
    header: 'Depot',
    minor: true,
    kind: 'number',
    cell: ({ depotQuantity }) => (depotQuantity === null ? 'Unreadable' : count(depotQuantity)),
  },
  { header: 'Adjustment', kind: 'number', cell: (line) => <Adjustment line={line} /> },
];

export const outcomeColumn: Column<Line> = {
  header: 'Outcome',
  cell: (line) => (
    <>
      <Badge of={outcomeOf(line)} />
      {line.rollForward?.released && <small>Released</small>}
    </>
  ),
};

export function Why({ line: { findings, errors, unmatched, reason } }: { line: Line }) {
  const causes = [...new Set(findings.filter(({ quantity }) => quantity !== 0).map(({ cause }) => cause))];
  // A Type III error that stops the comparison is its own reason.
  const doubt =
    reason && !['stock-number-error', 'unit-of-issue-differs'].includes(reason.code) && REASONS[reason.code];
  const meanings = [
    ...errors.map((kind) => ERRORS[kind]),
    ...causes.map((cause) => CAUSES[cause]),
    ...(doubt ? [doubt] : []),
  ];
  return (
    <>
      <span className="codes">
        {meanings.map((meaning) => (
          <span key={meaning[0]}>
            <Code of={meaning} />
          </span>
        ))}
      </span>
      {/* Paper cannot be clicked through, so there the unmatched transactions come with their line. */}
      <span className="on-paper">
        {unmatched
          .map(
            (u) => `${u.side} ${u.dic} ${u.documentNumber} ${signed(u.effect)} ${u.date}${u.infloat ? ' infloat' : ''}`,
          )
          .join('\n')}
      </span>
    </>
  );
}

export function lineColumns(
  runId: number,
  accountable: boolean | undefined,
  sortable: { nsn?: boolean; value?: boolean } = {},
): Column<Line>[] {
  return [
    {
      header: 'Stock number',
      sort: sortable.nsn ? 'nsn' : undefined,
      cell: (line) => (
        <>
          <Nsn nsn={line.nsn} to={linePath(runId, line)} />
          {line.name && <small>{line.name}</small>}
        </>
      ),
    },
    { header: 'Cond.', cell: ({ condition }) => <Condition code={condition} /> },
    ...quantityColumns,
    {
      header: 'Value',
      heading: accountable ? 'Value at cost' : 'Value at standard price',
      kind: 'number',
      sort: sortable.value ? 'value' : undefined,
      cell: ({ value }) => (Number(value) ? money(value) : ''),
    },
    outcomeColumn,
    { header: 'Errors and causes', kind: 'wrap', cell: (line) => <Why line={line} /> },
  ];
}

export const recordColumns: Column<Schemas['Listed']>[] = [
  { header: 'Stock number', cell: ({ nsn }) => <Nsn nsn={nsn} /> },
  { header: 'DIC', cell: ({ dic }) => <Dic dic={dic} /> },
  { header: 'Cond.', cell: ({ condition }) => condition && <Condition code={condition} /> },
  { header: 'Quantity', kind: 'number', cell: ({ quantity }) => quantity !== undefined && count(quantity) },
  {
    header: 'Remarks',
    kind: 'wrap',
    cell: ({ remarks, dic, code }) => (
      <>
        {remarks}
        {code && (
          <>
            {' '}
            (<RecordCode dic={dic} code={code} />)
          </>
        )}
      </>
    ),
  },
  { header: 'Record', kind: 'record', cell: ({ image }) => image.trimEnd() },
];
