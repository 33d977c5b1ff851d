import type { ReactNode } from 'react';
import { Navigate, Outlet } from 'react-router';
import { useMay } from '../../api/session.ts';
import { address, useUrl } from '../../lib/url.ts';
import { Page, Tabs } from '../../ui/layout.tsx';
import { useAsOf } from './as-of.tsx';
import { InventoryList } from './list.tsx';
import { PostCounted } from './posting.tsx';
import { RequestInventory } from './request.tsx';

export function Inventories(): ReactNode {
  const may = useMay();
  const kept = { ric: useUrl().text('ric'), asOf: useAsOf() };
  const reads = may('GET /v1/inventories');
  return (
    <Page
      title="Inventories"
      about={reads ? 'Physical counts, from the request to the posted adjustment.' : undefined}
      actions={
        <>
          {may('POST /v1/inventories/post') && <PostCounted />}
          {may('POST /v1/inventories') && <RequestInventory />}
        </>
      }
    >
      <Tabs
        label="Inventories"
        tabs={[
          reads && ['All inventories', address('/inventories', kept)],
          ['Count sheet', address('/inventories/count-sheet', kept)],
          reads && ["Quarter's schedule", address('/inventories/schedule', kept)],
          reads && ['Freezes', address('/inventories/freezes', kept)],
          !reads && ['Monthly register', address('/inventories/register', kept)],
        ]}
      />
      <Outlet />
    </Page>
  );
}

/** A depot may not see the balances that the list leads to, so it starts at its count sheet. */
export function FirstTab(): ReactNode {
  return useMay()('GET /v1/inventories') ? <InventoryList /> : <Navigate to="count-sheet" replace />;
}
