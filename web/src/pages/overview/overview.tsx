import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link, useNavigate } from 'react-router';
import { api, everyPage, type Schemas, useApi } from '../../api/client.ts';
import { useActivities, useMe } from '../../api/session.ts';
import { count, date, dayOf, isoOf, money, percent, plural, signedMoney } from '../../lib/format.ts';
import { address, useUrl } from '../../lib/url.ts';
import { Goal, Term } from '../../ui/codes.tsx';
import { Export } from '../../ui/export.tsx';
import { ActivityFilter, Filter } from '../../ui/filters.tsx';
import { Card, Page, Stat } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { CauseBars } from '../reports/cause-bars.tsx';
import { Attention } from './attention.tsx';
import { AccuracyChart, AdjustmentsChart } from './charts.tsx';
import { OpenWork } from './open-work.tsx';

const RANGES = { '92': 'Last 3 months', '183': 'Last 6 months', '731': 'Last 2 years', all: 'All time' };
const MEASURES = { line: 'Line accuracy', unit: 'Unit accuracy', value: 'Value accuracy' };

function Accuracy({ runs, ric: only }: { runs: Schemas['RunAccuracy'][]; ric: string | undefined }): ReactNode {
  const measure = useUrl().oneOf('measure', MEASURES) ?? 'location';
  const activities = (useActivities().data?.items ?? []).filter(({ ric }) => !only || ric === only);
  const goals = measure === 'location' ? activities.map(({ goalPercent }) => goalPercent) : [];
  const lowest = Math.min(99, ...goals, ...runs.map((run) => run[measure]?.percent ?? 100));
  const scale = {
    floor: Math.max(0, Math.floor((lowest - 0.1) / 2) * 2),
    days: [runs[0], runs.at(-1)].map((run) => dayOf(run?.cutoff ?? '')) as [number, number],
  };
  return (
    <Card
      flush
      title="Accuracy by depot"
      about={
        measure === 'location'
          ? 'The latest posted run, and each before it. The dashed line is the goal.'
          : 'The latest posted run, and each before it. Only location accuracy has a goal.'
      }
      actions={<Filter name="measure" label="Measure" blank="Location accuracy" choices={MEASURES} />}
    >
      <div className="multiples">
        {activities.map(({ ric, name, goalPercent, accountable }) => {
          const own = runs.filter((run) => run.ric === ric);
          const latest = own.findLast((run) => typeof run[measure]?.percent === 'number');
          const figure = latest?.[measure]?.percent ?? null;
          const goal = measure === 'location' ? (latest?.goalPercent ?? goalPercent) : undefined;
          return (
            <article key={ric} aria-label={ric}>
              <h3>
                <Link to={`/runs?ric=${ric}`}>{ric}</Link> {name}
              </h3>
              <div className="row">
                <span className={latest ? 'figure' : 'figure muted'}>
                  {latest ? (
                    <Link
                      to={address('/lines', {
                        figure: measure === 'location' ? 'location-errors' : 'differences',
                        ric,
                        from: latest.cutoff,
                        to: latest.cutoff,
                      })}
                    >
                      {percent(figure)}
                    </Link>
                  ) : (
                    percent(figure)
                  )}
                </span>
                <span className="grow">{goal !== undefined && <Goal percent={figure} goal={goal} />}</span>
                {latest && <small>{date(latest.cutoff)}</small>}
              </div>
              {latest ? (
                <AccuracyChart name={ric} runs={own} {...{ measure, goal }} {...scale} />
              ) : (
                <p className="no-chart">
                  {accountable || measure === 'location'
                    ? 'Nothing was measured in this range'
                    : 'Measured at accountable activities only'}
                </p>
              )}
            </article>
          );
        })}
      </div>
    </Card>
  );
}

export function Overview(): ReactNode {
  const url = useUrl();
  const { today } = useMe();
  const navigate = useNavigate();
  const range = url.oneOf('range', RANGES) ?? '365';
  const filters = { ric: url.text('ric'), from: range === 'all' ? undefined : isoOf(dayOf(today) - Number(range)) };
  const accuracy = useQuery({
    queryKey: ['accuracy', filters],
    queryFn: () => everyPage((paging) => api.GET('/v1/accuracy', { params: { query: { ...filters, ...paging } } })),
  });
  const causes = useApi('get', '/v1/causes', { params: { query: { ...filters, by: 'cause' } } });
  const behind = (more: Record<string, string> = {}): string => address('/lines', { ...filters, ...more });
  return (
    <Page
      title="Overview"
      about="Dollars are at acquisition cost. Accuracy counts posted runs only, and is weighted, never averaged."
      actions={
        <>
          <ActivityFilter />
          <Filter name="range" label="Cutoffs" blank="Last 12 months" choices={RANGES} />
          <Export
            fetch={(format) => api.GET('/v1/accuracy', { params: { query: { ...filters, format } }, parseAs: 'blob' })}
          />
        </>
      }
    >
      <OpenWork ric={filters.ric} />
      {accuracy.data && <Attention runs={accuracy.data.items} {...filters} />}
      <Loaded query={accuracy}>
        {({ items, total }) =>
          items.length === 0 ? (
            <Card flush>
              <Empty title="No data: no run is posted in this range">
                Files come in through <Link to="/intake">Intake</Link>, and are reconciled under{' '}
                <Link to="/runs">Runs</Link>.
              </Empty>
            </Card>
          ) : (
            <>
              <div className="card stats">
                <Stat
                  label={<Term name="Location accuracy" />}
                  value={percent(total.location.percent)}
                  to={behind({ figure: 'location-errors' })}
                >
                  {count(total.location.numerator)} of {plural(total.location.denominator, 'stock number')}
                </Stat>
                <Stat
                  label={<Term name="Line accuracy" />}
                  value={percent(total.line?.percent)}
                  to={behind({ figure: 'differences' })}
                >
                  {total.line && `${count(total.line.numerator)} of ${plural(total.line.denominator, 'line')}`}
                </Stat>
                <Stat label={<Term name="Gross adjustments" />} value={money(total.adjustments.gross)} to={behind()}>
                  in {plural(items.length, 'posted run')}
                </Stat>
                <Stat label={<Term name="Net adjustments" />} value={signedMoney(total.adjustments.net)} to={behind()}>
                  as posted, before corrections
                </Stat>
              </div>
              <Accuracy runs={items} ric={filters.ric} />
              <div className="halves">
                <Card title="Adjustments by month" actions={<Link to={behind()}>All lines</Link>}>
                  <AdjustmentsChart runs={items} onMonth={(from, to) => navigate(behind({ from, to }))} />
                </Card>
                <Card title="Leading causes" actions={<Link to="/reports/causes">All causes</Link>}>
                  <Loaded query={causes}>
                    {({ items: found }) => (
                      <CauseBars causes={found} linesOf={(cause) => behind({ figure: 'differences', cause })} />
                    )}
                  </Loaded>
                </Card>
              </div>
            </>
          )
        }
      </Loaded>
    </Page>
  );
}
