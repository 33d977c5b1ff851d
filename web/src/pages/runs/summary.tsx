import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { useApi } from '../../api/client.ts';
import { count, date, moment, money, percent, plural, signedMoney } from '../../lib/format.ts';
import { address } from '../../lib/url.ts';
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
  const adjusted = 'lines?outcome=adjusted&sort=-value';
  const behind = (more: Record<string, string>): string | false =>
    run.status === 'posted' && address('/lines', { ric: run.ric, from: run.cutoff, to: run.cutoff, ...more });
  const largest = useApi('get', '/v1/runs/{id}/lines', {
    params: { path: { id }, query: { outcome: 'adjusted', sort: '-value', limit: 8 } },
  });
  const approved = useApi('get', '/v1/approvals', {
    params: { query: { subject: `runs/${id}`, status: 'used' } },
  }).data?.items.find(({ action }) => action === 'post');
  return (
    <>
      <ProofPanel run={run} />
      <Warnings
        warnings={warningsOf(run).filter(({ code }) => !SAID_BY_PANEL.includes(code))}
        title={run.postedAt ? 'Warnings acknowledged when it was posted' : undefined}
      />
      <div className="card stats">
        <Stat
          label={<Term name="Location accuracy" />}
          value={percent(f024c.accuracyPercent)}
          to={behind({ figure: 'location-errors' })}
        >
          <Goal percent={f024c.accuracyPercent} goal={f024c.goalPercent} />
        </Stat>
        {f024e ? (
          <>
            <Stat label={<Term name="Line accuracy" />} value={percent(f024e.linesReconciled.percent)} to={adjusted}>
              of {plural(f024e.linesReconciled.total, 'line')}
            </Stat>
            <Stat label={<Term name="Gross adjustments" />} value={money(f024e.value.applied.gross)} to={adjusted}>
              {plural(f024e.adjustments.applied.gains, 'gain')},{' '}
              {plural(f024e.adjustments.applied.losses, 'loss', 'losses')}
            </Stat>
            <Stat label={<Term name="Net adjustments" />} value={signedMoney(f024e.value.applied.net)} to={adjusted}>
              at acquisition cost
            </Stat>
          </>
        ) : (
          <>
            <Stat label="Stock numbers" value={count(f024c.stockNumbers)}>
              {count(f024c.stockNumbers - f024c.accurate)} in error
            </Stat>
            <Stat label="Lines adjusted" value={count(outcomes.adjusted)} to={adjusted}>
              {count(outcomes.discrepant)} more differ
            </Stat>
          </>
        )}
      </div>
      <Card
        flush
        title="Largest adjustments"
        about={
          !run.accountable &&
          'At standard price, which the tests for this kind of activity use. The overview and the accuracy reports count them at acquisition cost.'
        }
        actions={<Link to={adjusted}>All {count(outcomes.adjusted)}</Link>}
      >
        <Loaded query={largest}>
          {({ items }) =>
            items.length ? (
              <Table label="Largest adjustments" rows={items} columns={lineColumns(id, run.accountable)} />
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
          <CauseBars causes={summary.causes} linesOf={(cause) => behind({ figure: 'differences', cause })} />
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
            Approved: approved?.decidedAt && `${moment(approved.decidedAt)}, by ${approved.decidedBy}`,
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
