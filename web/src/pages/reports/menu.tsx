import type { ReactNode } from 'react';
import { Link, NavLink, Outlet, useLocation } from 'react-router';
import { Page } from '../../ui/layout.tsx';

type Report = [label: string, to: string];

const GROUPS: [title: string, first: Report, ...others: Report[]][] = [
  [
    'Accuracy and causes',
    ['Effectiveness (ICE)', '/reports'],
    ['Causes', '/reports/causes'],
    ['Error classes', '/reports/error-classes'],
  ],
  [
    'Files received',
    ['F-122 Rejects', '/reports/F-122'],
    ['F-203A DZH summary', '/reports/F-203A'],
    ['F-203B DZH detail', '/reports/F-203B'],
    ['F-467 Histories', '/reports/F-467'],
  ],
  [
    'Physical inventories',
    ['F-16 Adjustments', '/reports/F-16'],
    ['F-240A By month', '/reports/F-240A'],
    ['F-118E Held', '/reports/F-118E'],
    ['F-211B Depot cancelled', '/reports/F-211B'],
    ['F-211D Lapsed', '/reports/F-211D'],
    ['F-335 Scheduled', '/reports/F-335'],
    ['F-336 Done', '/reports/F-336'],
    ['Monthly register', '/reports/register'],
  ],
  ['Dues-in', ['F-184 Inquiry', '/reports/F-184'], ['Awaited receipts', '/reports/awaited-receipts']],
];

export function Reports(): ReactNode {
  const path = useLocation().pathname.replace(/\/$/, '');
  const [chosen, ...reports] = GROUPS.find(([, ...own]) => own.some(([, to]) => to === path)) ?? [];
  return (
    <Page
      title="Reports"
      about={
        <>
          The F-024 reports are on the page of <Link to="/runs">each run</Link>.
        </>
      }
    >
      <nav className="tabs" aria-label="Kinds of report">
        {GROUPS.map(([title, [, to]]) => (
          <Link key={title} to={to} aria-current={title === chosen ? 'page' : undefined}>
            {title}
          </Link>
        ))}
      </nav>
      <nav className="subtabs" aria-label="Reports">
        {reports.map(([label, to]) => (
          <NavLink key={to} to={to} end>
            {label}
          </NavLink>
        ))}
      </nav>
      <Outlet />
    </Page>
  );
}
