import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { Schemas } from '../../api/client.ts';
import { count, money, percent, signed, signedMoney } from '../../lib/format.ts';
import { codesOf, ERRORS } from '../../lib/vocabulary.ts';
import { Dic, Goal, Term } from '../../ui/codes.tsx';
import { Stat } from '../../ui/layout.tsx';
import { Scroller, Table } from '../../ui/table.tsx';

export function ErrorAnalysis({ runId, report }: { runId: number; report: Schemas['F024C'] }): ReactNode {
  const rows = codesOf(ERRORS).map((kind) => ({ kind, ...report.errors[kind] }));
  return (
    <>
      <div className="stats">
        <Stat label={<Term name="Location accuracy" />} value={percent(report.accuracyPercent)}>
          <Goal percent={report.accuracyPercent} goal={report.goalPercent} />
        </Stat>
        <Stat label="Stock numbers reconciled" value={count(report.stockNumbers)}>
          {count(report.accurate)} accurate
        </Stat>
        <Stat label="Lines not processed" value={count(report.linesNotProcessed)}>
          counted, but not compared
        </Stat>
      </div>
      <Table
        label="Errors by type"
        rows={rows}
        columns={[
          {
            header: 'Error',
            cell: ({ kind, total }) =>
              total ? <Link to={`/runs/${runId}/lines?error=${kind}`}>{ERRORS[kind][0]}</Link> : ERRORS[kind][0],
          },
          {
            header: 'Meaning',
            minor: true,
            kind: 'wrap',
            cell: ({ kind }) => <span className="muted">{ERRORS[kind][1]}</span>,
          },
          { header: 'Total', kind: 'number', order: ({ total }) => total, cell: ({ total }) => count(total) },
          { header: 'Net', kind: 'number', order: ({ net }) => net, cell: ({ net }) => count(net) },
        ]}
      />
      <p className="pager">
        Total counts a stock number under each of its errors; net counts it once, under the first.
      </p>
    </>
  );
}

const PARTS = {
  applied: 'Applied',
  litigation: 'Condition L, not applied',
  invalidCondition: 'Invalid condition, not applied',
} as const;
const SECTIONS = { adjustments: 'Adjustments', units: 'Units adjusted', value: 'Dollar value' } as const;

function Figures({
  of: { losses, gains, gross, net },
}: {
  of: Record<'losses' | 'gains' | 'gross' | 'net', number | string>;
}): ReactNode {
  const plain = (figure: number | string): string => (typeof figure === 'string' ? money(figure) : count(figure));
  return (
    <>
      <td className="number">{plain(losses)}</td>
      <td className="number">{plain(gains)}</td>
      <td className="number">{plain(gross)}</td>
      <td className="number">{typeof net === 'string' ? signedMoney(net) : signed(net)}</td>
    </>
  );
}

export function AccountingAdjustments({ report }: { report: Schemas['F024E'] }): ReactNode {
  const { linesReconciled: lines, unitsReconciled: units, valueReconciled: value } = report;
  return (
    <>
      <div className="stats">
        <Stat label={<Term name="Line accuracy" />} value={percent(lines.percent)}>
          of {count(lines.total)} lines reconciled
        </Stat>
        <Stat label={<Term name="Unit accuracy" />} value={percent(units.percent)}>
          of {count(units.total)} units
        </Stat>
        <Stat label={<Term name="Value accuracy" />} value={percent(value.percent)}>
          of {money(value.total)}
        </Stat>
        <Stat label="Lines with quantity reconciled" value={percent(report.percentLinesReconciled)}>
          of {count(report.linesProcessed)} processed
        </Stat>
      </div>
      <Scroller label="Accounting adjustments">
        <table className="totals">
          <thead>
            <tr>
              <th scope="col">Management code P</th>
              <th scope="col" className="number">
                <Dic dic="D9B" /> losses
              </th>
              <th scope="col" className="number">
                <Dic dic="D8B" /> gains
              </th>
              <th scope="col" className="number">
                Gross
              </th>
              <th scope="col" className="number">
                Net
              </th>
            </tr>
          </thead>
          {codesOf(SECTIONS).map((section) => (
            <tbody key={section}>
              <tr>
                <th scope="row">{SECTIONS[section]}</th>
                <Figures of={report[section].total} />
              </tr>
              {codesOf(PARTS).map((part) => (
                <tr key={part}>
                  <th scope="row">{PARTS[part]}</th>
                  <Figures of={report[section][part]} />
                </tr>
              ))}
            </tbody>
          ))}
        </table>
      </Scroller>
    </>
  );
}
