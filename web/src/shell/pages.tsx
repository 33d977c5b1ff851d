import { lazy, type ReactNode } from 'react';
import { Link, Navigate, Outlet, Route, Routes } from 'react-router';
import { type Operation, useMay } from '../api/session.ts';
import { Approvals } from '../pages/approval/approvals.tsx';
import { InboxPage } from '../pages/approval/inbox.tsx';
import { Codes } from '../pages/codes.tsx';
import { Calendar } from '../pages/cycle/calendar.tsx';
import { Feed } from '../pages/cycle/feed.tsx';
import { Outstanding } from '../pages/cycle/outstanding.tsx';
import { BatchPage } from '../pages/intake/batch.tsx';
import { Batches, Intake } from '../pages/intake/intake.tsx';
import { Mappings } from '../pages/intake/mappings.tsx';
import { Rejects } from '../pages/intake/rejects.tsx';
import { CountSheet } from '../pages/inventories/count-sheet.tsx';
import { EnterCounts } from '../pages/inventories/enter-counts.tsx';
import { Freezes } from '../pages/inventories/freezes.tsx';
import { FirstTab, Inventories } from '../pages/inventories/inventories.tsx';
import { InventoryPage } from '../pages/inventories/inventory.tsx';
import { Accomplishments, Schedule, ScheduledItems } from '../pages/inventories/schedule.tsx';
import { Balances } from '../pages/items/balances.tsx';
import { FoundPage } from '../pages/items/found.tsx';
import { Inquiry } from '../pages/items/inquiry.tsx';
import { DrillDown } from '../pages/line/drill-down.tsx';
import { LinesBehind } from '../pages/overview/lines.tsx';
import { HeldLines } from '../pages/proof/held.tsx';
import { AwaitedReceipts, DueInInquiry } from '../pages/reports/dues-in.tsx';
import { ErrorClasses } from '../pages/reports/error-classes.tsx';
import { INVENTORY_LISTS, InventoryReport, MonthsAdjusted } from '../pages/reports/inventories.tsx';
import { Reports } from '../pages/reports/menu.tsx';
import { DzhCounts, DzhDetail, HistoryTransmittals, RejectListing } from '../pages/reports/received.tsx';
import { Register } from '../pages/reports/register.tsx';
import { Causes, Effectiveness } from '../pages/reports/reports.tsx';
import { Ledger } from '../pages/research/ledger.tsx';
import { Questions } from '../pages/research/questions.tsx';
import { Queue, Research } from '../pages/research/queue.tsx';
import { RunLines } from '../pages/runs/lines.tsx';
import { RunRecords, RunReportPage } from '../pages/runs/reports.tsx';
import { RunPage } from '../pages/runs/run.tsx';
import { Runs } from '../pages/runs/runs.tsx';
import { RunSummary } from '../pages/runs/summary.tsx';
import { Activities } from '../pages/settings/activities.tsx';
import { Audit } from '../pages/settings/audit.tsx';
import { ControlsPage } from '../pages/settings/controls.tsx';
import { Deliveries } from '../pages/settings/deliveries.tsx';
import { Keys } from '../pages/settings/keys.tsx';
import { PolicyPage } from '../pages/settings/policy.tsx';
import { RetentionPage } from '../pages/settings/retention.tsx';
import { Settings } from '../pages/settings/settings.tsx';
import { Webhooks } from '../pages/settings/webhooks.tsx';
import { Interfaces } from '../pages/watch/interfaces.tsx';
import { WatchItemPage } from '../pages/watch/item.tsx';
import { WatchItems } from '../pages/watch/items.tsx';
import { WatchPage } from '../pages/watch/watch.tsx';
import { Card, Page } from '../ui/layout.tsx';
import { Empty } from '../ui/states.tsx';

// The chart library is half of the code, and only this page draws with it.
const Overview = lazy(async () => ({ default: (await import('../pages/overview/overview.tsx')).Overview }));

function DeadEnd({ title, reason }: { title: string; reason: string }): ReactNode {
  return (
    <Page title={title}>
      <Card flush>
        <Empty title={reason}>
          <Link to="/">Go to the start</Link>
        </Empty>
      </Card>
    </Page>
  );
}

function Needs({ operation }: { operation: Operation }): ReactNode {
  const may = useMay();
  return may(operation) ? <Outlet /> : <DeadEnd title="Not for this key" reason="Your role may not see this page" />;
}

export function Pages(): ReactNode {
  const may = useMay();
  return (
    <Routes>
      <Route index element={may('GET /v1/accuracy') ? <Overview /> : <Navigate to="/intake" replace />} />
      <Route path="intake" element={<Intake />}>
        <Route index element={<Batches />} />
        <Route path="rejects" element={<Rejects />} />
        <Route path="mappings" element={<Mappings />} />
      </Route>
      <Route path="inbox" element={<InboxPage />} />
      <Route path="calendar" element={<Calendar />} />
      <Route path="intake/batches/:id" element={<BatchPage />} />
      <Route path="inventories" element={<Inventories />}>
        <Route index element={<FirstTab />} />
        <Route path="count-sheet" element={<CountSheet />} />
        <Route path="register" element={<Register />} />
      </Route>
      <Route element={<Needs operation="POST /v1/inventories/{id}/post" />}>
        <Route path="inventories/:id/counts" element={<EnterCounts />} />
      </Route>
      <Route element={<Needs operation="GET /v1/runs" />}>
        <Route path="lines" element={<LinesBehind />} />
        <Route path="search" element={<FoundPage />} />
        <Route path="watch" element={<WatchPage />}>
          <Route index element={<WatchItems />} />
          <Route path="interfaces" element={<Interfaces />} />
        </Route>
        <Route path="watch/items/:id" element={<WatchItemPage />} />
        <Route path="runs" element={<Runs />} />
        <Route path="runs/:id" element={<RunPage />}>
          <Route index element={<RunSummary />} />
          <Route path="lines" element={<RunLines />} />
          <Route path="held" element={<HeldLines />} />
          <Route path="reports/:name" element={<RunReportPage />} />
          <Route path="records" element={<RunRecords />} />
        </Route>
        <Route path="runs/:id/lines/:nsn/:condition" element={<DrillDown />} />
        <Route path="research" element={<Research />}>
          <Route index element={<Queue />} />
          <Route path="mine" element={<Queue key="mine" mine />} />
          <Route path="questions" element={<Questions />} />
          <Route path="approvals" element={<Approvals />} />
          <Route path="corrections" element={<Ledger />} />
        </Route>
        <Route path="outstanding" element={<Outstanding />} />
        <Route path="inventories" element={<Inventories />}>
          <Route path="schedule" element={<Schedule />} />
          <Route path="freezes" element={<Freezes />} />
        </Route>
        <Route path="inventories/:id" element={<InventoryPage />} />
        <Route path="items" element={<Balances />} />
        <Route path="items/:nsn" element={<Inquiry />} />
        <Route path="reports" element={<Reports />}>
          <Route index element={<Effectiveness />} />
          <Route path="causes" element={<Causes />} />
          <Route path="error-classes" element={<ErrorClasses />} />
          <Route path="F-122" element={<RejectListing />} />
          <Route path="F-203A" element={<DzhCounts />} />
          <Route path="F-203B" element={<DzhDetail />} />
          <Route path="F-467" element={<HistoryTransmittals />} />
          {INVENTORY_LISTS.map((name) => (
            <Route key={name} path={name} element={<InventoryReport key={name} name={name} />} />
          ))}
          <Route path="F-240A" element={<MonthsAdjusted />} />
          <Route path="F-335" element={<ScheduledItems />} />
          <Route path="F-336" element={<Accomplishments />} />
          <Route path="register" element={<Register />} />
          <Route path="F-184" element={<DueInInquiry />} />
          <Route path="awaited-receipts" element={<AwaitedReceipts />} />
        </Route>
        <Route path="settings" element={<Settings />}>
          <Route index element={<Activities />} />
          <Route path="policy" element={<PolicyPage />} />
        </Route>
      </Route>
      <Route element={<Needs operation="GET /v1/keys" />}>
        <Route path="settings" element={<Settings />}>
          <Route path="keys" element={<Keys />} />
          <Route path="controls" element={<ControlsPage />} />
          <Route path="retention" element={<RetentionPage />} />
          <Route path="webhooks" element={<Webhooks />} />
          <Route path="webhooks/:id" element={<Deliveries />} />
        </Route>
      </Route>
      <Route element={<Needs operation="GET /v1/audit" />}>
        <Route path="settings" element={<Settings />}>
          <Route path="audit" element={<Audit />} />
        </Route>
      </Route>
      <Route element={<Needs operation="GET /v1/feed" />}>
        <Route path="feed" element={<Feed />} />
      </Route>
      <Route path="codes" element={<Codes />} />
      <Route path="*" element={<DeadEnd title="No such page" reason="Nothing is at this address" />} />
    </Routes>
  );
}
