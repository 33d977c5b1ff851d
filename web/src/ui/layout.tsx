import { ChevronRight } from 'lucide-react';
import { Fragment, type ReactNode, useEffect } from 'react';
import { Link, NavLink } from 'react-router';
import { type Asked, Pending } from './states.tsx';

interface PageProps {
  title: string;
  /** The pages above this one. */
  trail?: [label: string, to: string][];
  badges?: ReactNode;
  about?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, trail, badges, about, actions, children }: PageProps): ReactNode {
  useEffect(() => {
    document.title = `${title} · qlr`;
  }, [title]);
  return (
    <div className="page">
      <div className="page-head">
        <div className="grow">
          {trail && (
            <nav className="trail" aria-label="Breadcrumb">
              {trail.map(([label, to]) => (
                <Fragment key={to}>
                  <Link to={to}>{label}</Link>
                  <ChevronRight aria-hidden />
                </Fragment>
              ))}
            </nav>
          )}
          <div className="row">
            <h1>{title}</h1>
            {badges}
          </div>
          {about && <p className="about">{about}</p>}
        </div>
        {actions && <div className="row actions">{actions}</div>}
      </div>
      {children}
    </div>
  );
}

/** Stands in for a page whose heading depends on what is still being fetched. */
export function PendingPage({ query, ...page }: Pick<PageProps, 'title' | 'trail'> & { query: Asked<unknown> }) {
  return (
    <Page {...page}>
      <Card flush>
        <Pending query={query} />
      </Card>
    </Page>
  );
}

interface CardProps {
  title?: ReactNode;
  about?: ReactNode;
  actions?: ReactNode;
  /** No padding: for a table or a list that runs to the edges. */
  flush?: boolean;
  children: ReactNode;
}

export function Card({ title, about, actions, flush, children }: CardProps): ReactNode {
  return (
    <section className="card">
      {title && (
        <div className="card-head">
          <div className="grow">
            <h2>{title}</h2>
            {about && <p className="about">{about}</p>}
          </div>
          {actions && <div className="row actions">{actions}</div>}
        </div>
      )}
      {flush ? children : <div className="card-body">{children}</div>}
    </section>
  );
}

export function Tabs({ label, tabs }: { label: string; tabs: ([label: string, to: string, hint?: string] | false)[] }) {
  return (
    <nav className="tabs" aria-label={label}>
      {tabs.map(
        (tab) =>
          tab && (
            <NavLink key={tab[1]} to={tab[1]} title={tab[2]} end>
              {tab[0]}
            </NavLink>
          ),
      )}
    </nav>
  );
}

interface StatProps {
  label: ReactNode;
  value: string;
  /** The page that lists what it counts. */
  to?: string | false;
  children?: ReactNode;
}

export function Stat({ label, value, to, children }: StatProps): ReactNode {
  const isKnown = value !== 'No data';
  return (
    <div className="stat">
      <div className="label">{label}</div>
      <div className={isKnown ? 'figure' : 'figure muted'}>{to && isKnown ? <Link to={to}>{value}</Link> : value}</div>
      <div className="detail">{children}</div>
    </div>
  );
}

/** Those with nothing to show are left out. */
export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className="facts">
      {Object.entries(facts).map(
        ([label, value]) =>
          Boolean(value) && (
            <div key={label}>
              <dt>{label}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

export function Bars({
  bars,
}: {
  bars: { key: string; label: ReactNode; size: number; figure: ReactNode }[];
}): ReactNode {
  const most = Math.max(...bars.map(({ size }) => size)) || 1;
  return (
    <ul className="bars">
      {bars.map(({ key, label, size, figure }) => (
        <li key={key}>
          <span>{label}</span>
          <span className="track">{size > 0 && <span style={{ width: `${(size / most) * 100}%` }} />}</span>
          <span className="number">{figure}</span>
        </li>
      ))}
    </ul>
  );
}
