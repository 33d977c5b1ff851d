import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { count, date, money, signed } from '../../lib/format.ts';
import { COUNT_OUTCOMES, holdOf } from '../../lib/inventory-codes.ts';
import { Badge, Condition, Signed, Term } from '../../ui/codes.tsx';
import { Card } from '../../ui/layout.tsx';
import { Empty } from '../../ui/states.tsx';
import { Scroller, Table } from '../../ui/table.tsx';
import { ReleaseCount } from './changes.tsx';
import type { Inventory } from './columns.tsx';

type Line = Inventory['lines'][number];

const quantityOr = (quantity: number | null): string => (quantity === null ? '–' : count(quantity));

export function Lines({ inventory: { lines, unitOfIssue, balancesOf } }: { inventory: Inventory }): ReactNode {
  const about = [
    unitOfIssue && `In ${unitOfIssue}.`,
    balancesOf && `From the owner's balances of ${date(balancesOf)}.`,
  ];
  return (
    <Card flush title="Balances and counts" about={about.filter(Boolean).join(' ')}>
      {lines.length === 0 ? (
        <Empty title="No balance and no count is held for it" />
      ) : (
        <Table<Line>
          label="Lines"
          rows={lines}
          columns={[
            { header: 'Cond.', cell: ({ condition }) => <Condition code={condition} /> },
            {
              header: 'Cutoff balance',
              heading: <Term name="Cutoff balance" />,
              kind: 'number',
              cell: ({ cutoffQuantity }) => quantityOr(cutoffQuantity),
            },
            { header: 'Count', kind: 'number', cell: ({ countedQuantity }) => quantityOr(countedQuantity) },
            {
              header: 'Adjustment',
              kind: 'number',
              cell: ({ adjustment }) => (adjustment === null ? '–' : <Signed value={adjustment} />),
            },
            {
              header: 'Value at cost',
              kind: 'number',
              minor: true,
              cell: ({ value }) => (Number(value) ? money(value) : ''),
            },
            {
              header: 'Outcome',
              cell: ({ outcome, mandatory, released }) => (
                <>
                  <Badge of={COUNT_OUTCOMES[outcome]} />
                  {released && <small>Released</small>}
                  {mandatory && <small>Must be researched</small>}
                </>
              ),
            },
          ]}
        />
      )}
    </Card>
  );
}

/** How each cutoff balance that is not just the one that was loaded is made up. */
export function Workings({ inventory: { lines, balancesOf } }: { inventory: Inventory }): ReactNode {
  return lines.map(({ condition, working, cutoffQuantity }) => {
    if (!working) return null;
    const parts: [string, number][] = [
      ['Sent by qlr, and not in that balance', working.carried],
      ['Posted since, through the cutoff', working.history],
      ['Posted after the cutoff, but part of what was counted', working.later],
    ];
    const isRaised = parts.reduce((sum, [, part]) => sum + part, working.balance) < 0;
    return (
      <Card key={condition} title={`The cutoff balance in condition ${condition}`}>
        <dl className="working">
          {[
            [`The owner's balance${balancesOf ? ` of ${date(balancesOf)}` : ''}`, count(working.balance)],
            ...parts.flatMap(([label, part]) => (part === 0 ? [] : [[label, signed(part)]])),
            [`Cutoff balance${isRaised ? ', which is never below 0' : ''}`, quantityOr(cutoffQuantity)],
          ].map(([label, figure]) => (
            <div key={label}>
              <dt>{label}</dt>
              <dd className="number">{figure}</dd>
            </div>
          ))}
        </dl>
      </Card>
    );
  });
}

function Hold({ line: { condition, reasons, violations, counts, released } }: { line: Line }): ReactNode {
  return (
    <>
      {reasons.map(holdOf).map(([label, explanation]) => (
        <p key={label}>
          <strong>{label}.</strong> {explanation}
        </p>
      ))}
      {violations.length > 0 && (
        <Scroller label={`Open violations that hold condition ${condition}`}>
          <pre className="record">{violations.map((image) => image.trimEnd()).join('\n')}</pre>
        </Scroller>
      )}
      {counts.length > 0 && (
        <ul className="postings" aria-label="Its counts">
          {counts.map(({ batchId, quantity, unit, cutoff }, at) => (
            // biome-ignore lint/suspicious/noArrayIndexKey: two counts may be identical
            <li key={at}>
              <Link to={`/intake/batches/${batchId}`}>Batch {batchId}</Link>
              <span className="grow muted">As of {date(cutoff)}</span>
              <span className="strong">
                {count(quantity)} {unit}
              </span>
            </li>
          ))}
        </ul>
      )}
      {released && (
        <p className="written">
          <strong>Released by {released.by}:</strong> {released.reason}
        </p>
      )}
    </>
  );
}

/** Why each count is held, or was until it was released. */
export function Holds({ inventory, mayRelease }: { inventory: Inventory; mayRelease: boolean }): ReactNode {
  return inventory.lines
    .filter(({ reasons }) => reasons.length > 0)
    .map((line) => (
      <Card
        key={line.condition}
        title={`Why condition ${line.condition} ${line.released ? 'was' : 'is'} held`}
        about={!line.releasable && 'This count cannot be released.'}
        actions={mayRelease && line.releasable && <ReleaseCount {...{ inventory, line }} />}
      >
        <Hold line={line} />
      </Card>
    ));
}
