import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { useApi } from '../../api/client.ts';
import { count, date, moment, money, percent, plural, signedMoney } from '../../lib/format.ts';
import { codesOf, OUTCOMES } from '../../lib/vocabulary.ts';
import { Goal, Term } from '../../ui/codes.tsx';
import { Bars, Card, Facts, Stat } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { Warnings } from '../../ui/warnings.tsx';
import { ProofPanel, SAID_BY_PANEL } from '../proof/panel.tsx';
import { CauseBars } from '../reports/cause-bars.tsx';
import { lineColumns } from './columns.tsx';
import { useRun, warningsOf } from './run.tsx';

export function RunSummary(): ReactNode {
  const run = useRun();
  const { id, summary } = run;
  const { f024c, f024e, outcomes } = summary;
  const largest = useApi('get', '/v1/runs/{id}/lines', {
    params: { path: { id }, query: { outcome: 'adjusted', sort: '-value', limit: 8 } },
  });
  return (
    <>
      <ProofPanel run={run} />
      <Warnings
        warnings={warningsOf(run).filter(({ code }) => !SAID_BY_PANEL.includes(code))}
        title={run.postedAt ? 'Warnings acknowledged when it was posted' : undefined}
      />
      <div className="card stats">
        <Stat label={<Term name="Location accuracy" />} value={percent(f024c.accuracyPercent)}>
          <Goal percent={f024c.accuracyPercent} goal={f024c.goalPercent} />
        </Stat>
        {f024e ? (
          <>
            <Stat label={<Term name="Line accuracy" />} value={percent(f024e.linesReconciled.percent)}>
              of {plural(f024e.linesReconciled.total, 'line')}
            </Stat>
            <Stat label={<Term name="Gross adjustments" />} value={money(f024e.value.applied.gross)}>
              {plural(f024e.adjustments.applied.gains, 'gain')},{' '}
              {plural(f024e.adjustments.applied.losses, 'loss', 'losses')}
            </Stat>
            <Stat label={<Term name="Net adjustments" />} value={signedMoney(f024e.value.applied.net)}>
              at acquisition cost
            </Stat>
          </>
        ) : (
          <>
            <Stat label="Stock numbers" value={count(f024c.stockNumbers)}>
              {count(f024c.stockNumbers - f024c.accurate)} in error
            </Stat>
            <Stat label="Lines adjusted" value={count(outcomes.adjusted)}>
              {count(outcomes.discrepant)} more differ
            </Stat>
          </>
        )}
      </div>
      <Card
        flush
        title="Largest adjustments"
        actions={<Link to="lines?outcome=adjusted&sort=-value">All {count(outcomes.adjusted)}</Link>}
      >
        <Loaded query={largest}>
          {({ items }) =>
            items.length ? (
              <Table label="Largest adjustments" rows={items} columns={lineColumns(id)} />
            ) : (
              <Empty title="No line is adjusted" />
            )
          }
        </Loaded>
      </Card>
      <div className="halves">
        <Card title="Lines by outcome">
          <Bars
            bars={codesOf(OUTCOMES)
              .filter((key) => outcomes[key])
              .map((key) => ({
                key,
                label: (
                  <Link to={`lines?outcome=${key}`} title={OUTCOMES[key][1]}>
                    {OUTCOMES[key][0]}
                  </Link>
                ),
                size: outcomes[key],
                figure: count(outcomes[key]),
              }))}
          />
        </Card>
        <Card title="Causes, by value">
          <CauseBars causes={summary.causes} />
        </Card>
      </div>
      <Card title="About this run">
        <Facts
          facts={{
            'Previous cutoff': run.previousCutoff && date(run.previousCutoff),
            'Infloat window': run.accountable && run.windowStart && `From ${date(run.windowStart)}`,
            'Posting date': date(run.postingDate),
            Started: `${moment(run.createdAt)}, by ${run.createdBy}`,
            Posted: run.postedAt && `${moment(run.postedAt)}, by ${run.postedBy}`,
            'Batches read': (
              <span className="codes">
                {run.batches.map((batch) => (
                  <span key={batch}>
                    <Link to={`/intake/batches/${batch}`}>{batch}</Link>
                  </span>
                ))}
              </span>
            ),
          }}
        />
      </Card>
    </>
  );
}
