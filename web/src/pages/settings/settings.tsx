import type { ReactNode } from 'react';
import { Outlet } from 'react-router';
import { useMay } from '../../api/session.ts';
import { Page, Tabs } from '../../ui/layout.tsx';

export function Settings(): ReactNode {
  const may = useMay();
  return (
    <Page title="Settings">
      <Tabs
        label="Settings"
        tabs={[
          ['Activities', '/settings'],
          ['Policy', '/settings/policy'],
          may('GET /v1/controls') && ['Controls', '/settings/controls'],
          may('GET /v1/keys') && ['People and keys', '/settings/keys'],
          may('GET /v1/webhooks') && ['Webhooks', '/settings/webhooks'],
          may('GET /v1/retention') && ['Retention', '/settings/retention'],
          may('GET /v1/audit') && ['Audit trail', '/settings/audit'],
        ]}
      />
      <Outlet />
    </Page>
  );
}
