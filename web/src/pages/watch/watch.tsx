import { useQueryClient } from '@tanstack/react-query';
import { Play } from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import { Link, Outlet } from 'react-router';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { isWorking, POLL_MS, useActivities, useMay, useMe } from '../../api/session.ts';
import { count, date, dayOf, money, plural, prose, sumMoney } from '../../lib/format.ts';
import { address, useUrl } from '../../lib/url.ts';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Input, Select } from '../../ui/fields.tsx';
import { ActivityFilter } from '../../ui/filters.tsx';
import { Card, Page, Stat, Tabs } from '../../ui/layout.tsx';
import { Notice } from '../../ui/notices.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { Warnings } from '../../ui/warnings.tsx';

export type Watched = Schemas['WatchedActivity'];

const IDLE_POLL_MS = 30_000;

function StartWatch({ ric }: { ric: string | undefined }): ReactNode {
  const { today } = useMe();
  const watchable = useActivities().data?.items.filter(({ accountable }) => accountable) ?? [];
  if (!useMay()('POST /v1/watches')) return null;
  return (
    <ActionDialog
      title="Watch now"
      about="It matches both histories since the last posted run, and changes no books."
      trigger={
        <Button look="primary">
          <Play aria-hidden />
          Watch now
        </Button>
      }
      verb="Watch"
      act={(values) => api.POST('/v1/watches', { body: { ric: values.text('ric') ?? '', asOf: values.text('asOf') } })}
    >
      <div className="pair-of-fields">
        <Select
          label="Activity"
          name="ric"
          required
          blank="Choose…"
          defaultValue={ric}
          choices={Object.fromEntries(watchable.map((each) => [each.ric, `${each.ric} · ${each.name}`]))}
        />
        <Input label="As of" name="asOf" type="date" defaultValue={today} />
      </div>
    </ActionDialog>
  );
}

/** The watches that are at work or have just failed. When one is ready, the page is read again. */
function Latest({ ric }: { ric: string | undefined }): ReactNode {
  const client = useQueryClient();
  const { data } = useApi(
    'get',
    '/v1/watches',
    { params: { query: { ric, limit: 30 } } },
    { refetchInterval: ({ state }) => (state.data?.items.some(isWorking) ? POLL_MS : IDLE_POLL_MS) },
  );
  const latest = data?.items.filter((watch, at, all) => all.findIndex((other) => other.ric === watch.ric) === at) ?? [];
  const ready = latest.flatMap(({ id, status }) => (status === 'ready' ? id : [])).join();
  useEffect(() => {
    if (ready)
      client.invalidateQueries({ predicate: ({ queryKey }) => String(queryKey[1]).startsWith('/v1/watch-items') });
  }, [ready, client]);
  return latest.map((watch) =>
    watch.error ? (
      <Notice key={watch.id} tone="bad" title={`The watch of ${watch.ric} for ${date(watch.asOf)} failed`}>
        {prose(watch.error.message)}
      </Notice>
    ) : (
      isWorking(watch) && <Notice key={watch.id} tone="info" title={`Watching ${watch.ric}…`} />
    ),
  );
}

const stalledOf = ({ watch }: Watched): Schemas['InterfaceDelay'][] =>
  watch.interfaces.filter(({ stalledSince }) => stalledSince);

function Totals({ watched, ric }: { watched: Watched[]; ric: string | undefined }): ReactNode {
  const total = (of: (each: Watched) => number): number => watched.reduce((sum, each) => sum + of(each), 0);
  const dollars = (name: 'value' | 'gains' | 'losses'): string => money(sumMoney(watched.map((each) => each[name])));
  const stalled = total((each) => stalledOf(each).length);
  return (
    <section className="card stats" aria-label="What the watch has found">
      <Stat label="Open items" value={count(total(({ open }) => open))}>
        and {count(total(({ setAside }) => setAside))} set aside; {dollars('value')} in all
      </Stat>
      <Stat label="The next run would gain" value={dollars('gains')}>
        unless these are mended
      </Stat>
      <Stat label="It would lose" value={dollars('losses')}>
        {plural(
          total(({ lines }) => lines),
          'line',
        )}{' '}
        adjusted in all
      </Stat>
      <Stat label="Stalled interfaces" value={count(stalled)} to={stalled > 0 && address('/watch/interfaces', { ric })}>
        {stalled > 0 ? 'Most of their records do not arrive' : 'Records arrive as usual'}
      </Stat>
    </section>
  );
}

function ByDepot({ watched }: { watched: Watched[] }): ReactNode {
  return (
    <Card
      flush
      title="By depot"
      about="What the next run would adjust counts only the transactions that are already old."
    >
      <Table
        label="Watched depots"
        rows={watched}
        columns={[
          {
            header: 'Depot',
            cell: ({ ric }) => (
              <Link className="strong" to={address('', { ric })}>
                {ric}
              </Link>
            ),
          },
          { header: 'Last watched', minor: true, cell: ({ watch }) => date(watch.asOf) },
          {
            header: 'Files',
            cell: ({ ric, watch: { warnings } }) =>
              warnings.length > 0 ? (
                <Link className="badge warn" to={address('', { ric })}>
                  {plural(warnings.length, 'warning')}
                </Link>
              ) : (
                <span className="muted">No warning</span>
              ),
          },
          { header: 'Open', kind: 'number', cell: ({ open }) => count(open) },
          {
            header: 'Oldest',
            kind: 'number',
            minor: true,
            cell: ({ oldest, watch }) => oldest && plural(dayOf(watch.asOf) - dayOf(oldest), 'day'),
          },
          { header: 'Would gain', kind: 'number', cell: ({ gains }) => money(gains) },
          { header: 'Would lose', kind: 'number', cell: ({ losses }) => money(losses) },
        ]}
      />
    </Card>
  );
}

export function WatchPage(): ReactNode {
  const ric = useUrl().text('ric');
  const query = useApi('get', '/v1/watch-items/totals');
  return (
    <Page
      title="Watch"
      about="Transactions that only one side has, and that are too old to be in flight. Mend one before the cutoff, and no adjustment is made."
      actions={
        <>
          <ActivityFilter />
          <StartWatch ric={ric} />
        </>
      }
    >
      <Latest ric={ric} />
      <Loaded query={query}>
        {({ items }) => {
          const watched = items.filter((each) => !ric || each.ric === ric);
          const alone = watched.length === 1 ? watched[0]?.watch : undefined;
          if (watched.length === 0)
            return (
              <Card flush>
                <Empty title={`${ric ?? 'No activity'} has ${ric ? 'not ' : ''}been watched yet`}>
                  An activity can watch by itself as its history loads: see <Link to="/settings">Settings</Link>.
                </Empty>
              </Card>
            );
          return (
            <>
              {alone && (
                <Warnings
                  title={`${alone.ric}, as of ${date(alone.asOf)}`}
                  warnings={alone.warnings.map((each) => ({ ...each, message: prose(each.message) }))}
                />
              )}
              <Totals watched={watched} ric={ric} />
              {watched.length > 1 && <ByDepot watched={watched} />}
              <Tabs
                label="Watch"
                tabs={[
                  ['Items', address('/watch', { ric })],
                  ['Interfaces', address('/watch/interfaces', { ric })],
                ]}
              />
              <Outlet context={watched} />
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}
