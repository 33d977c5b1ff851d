import {
  BookOpen,
  Boxes,
  CalendarDays,
  ClipboardList,
  FileText,
  Gauge,
  Hourglass,
  Inbox,
  LogOut,
  type LucideIcon,
  Menu,
  Microscope,
  Radar,
  Scale,
  Send,
  Settings,
  Upload,
} from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { Link, useLocation, useNavigationType } from 'react-router';
import { api, useApi } from '../api/client.ts';
import { forgetCredential } from '../api/key.ts';
import { type Operation, useMay, useMe, useMyName } from '../api/session.ts';
import { forgetDrafts } from '../lib/drafts.ts';
import { count, date } from '../lib/format.ts';
import { ROLES } from '../lib/vocabulary.ts';
import { Button } from '../ui/fields.tsx';
import { announce, Toasts } from '../ui/notices.tsx';
import { DiskFull } from './disk-full.tsx';
import { Guard } from './guard.tsx';
import { Help } from './help.tsx';
import mark from './mark.svg';
import { Search } from './search.tsx';

const PLACES: [label: string, to: string, icon: LucideIcon, needs: Operation][] = [
  ['Overview', '/', Gauge, 'GET /v1/accuracy'],
  ['Inbox', '/inbox', Inbox, 'GET /v1/inbox'],
  ['Calendar', '/calendar', CalendarDays, 'GET /v1/calendar'],
  ['Intake', '/intake', Upload, 'GET /v1/batches'],
  ['Watch', '/watch', Radar, 'GET /v1/watches'],
  ['Runs', '/runs', Scale, 'GET /v1/runs'],
  ['Research', '/research', Microscope, 'GET /v1/cases'],
  ['Outstanding', '/outstanding', Hourglass, 'GET /v1/outstanding'],
  ['Inventories', '/inventories', ClipboardList, 'GET /v1/reports/count-sheet'],
  ['Items', '/items', Boxes, 'GET /v1/balances'],
  ['Reports', '/reports', FileText, 'GET /v1/reports/ICE'],
  ['Feed', '/feed', Send, 'GET /v1/feed'],
  ['Settings', '/settings', Settings, 'GET /v1/policy'],
];

const INBOX_MS = 60_000;

async function signOut(hasSession: boolean): Promise<void> {
  if (hasSession) await api.POST('/v1/sign-out');
  forgetDrafts();
  forgetCredential();
}

export function Frame({ children }: { children: ReactNode }): ReactNode {
  const me = useMe();
  const may = useMay();
  const myName = useMyName();
  const { data: inbox } = useApi('get', '/v1/inbox', {}, { refetchInterval: INBOX_MS });
  const waiting = inbox ? inbox.approvals + inbox.overdue + inbox.questions : 0;
  const { pathname } = useLocation();
  const navigation = useNavigationType();
  const [menuOpen, setMenuOpen] = useState(false);
  const main = useRef<HTMLElement>(null);
  const shown = useRef(pathname);
  const section = `/${pathname.split('/')[1]}`;

  useEffect(() => {
    if (shown.current === pathname) return;
    shown.current = pathname;
    setMenuOpen(false);
    if (navigation !== 'POP') window.scrollTo(0, 0);
    // As after a page load, reading starts again from the top; but a tab keeps the focus.
    if (!main.current?.contains(document.activeElement)) main.current?.focus({ preventScroll: true });
  }, [pathname, navigation]);

  return (
    <div className="frame">
      <header className="topbar">
        <a className="skip button" href="#main">
          Skip to content
        </a>
        <span className="menu-toggle">
          <Button look="quiet" aria-label="Menu" aria-expanded={menuOpen} onClick={() => setMenuOpen(!menuOpen)}>
            <Menu aria-hidden />
          </Button>
        </span>
        <Link className="brand" to="/">
          <img src={mark} alt="" width={26} height={26} />
          qlr
        </Link>
        {may('GET /v1/items/{nsn}') && <Search />}
        <span className="grow" />
        <span className="today">
          Owner {me.owner} · {date(me.today)}
        </span>
        <Help />
      </header>
      <nav className={menuOpen ? 'sidebar open' : 'sidebar'} aria-label="Main">
        {PLACES.filter(([, , , needs]) => may(needs)).map(([label, to, Icon]) => (
          <Link key={to} to={to} aria-current={section === to ? 'page' : undefined}>
            <Icon aria-hidden />
            {label}
            {to === '/inbox' && waiting > 0 && (
              <span className="numeral">
                {count(waiting)}
                <span className="unseen"> waiting</span>
              </span>
            )}
          </Link>
        ))}
        <span className="grow" />
        <Link to="/codes" aria-current={section === '/codes' ? 'page' : undefined}>
          <BookOpen aria-hidden />
          Codes
        </Link>
        <div className="account">
          <span className="grow">
            <strong>{myName}</strong>
            <small>
              {me.roles.map((role) => ROLES[role][0]).join(', ')} {me.ric}
            </small>
          </span>
          <Button
            look="quiet"
            aria-label="Sign out"
            title="Sign out"
            onClick={() => signOut(me.id === 0).catch(({ message }) => announce(message, true))}
          >
            <LogOut aria-hidden />
          </Button>
        </div>
      </nav>
      <main id="main" ref={main} tabIndex={-1}>
        <DiskFull />
        <Guard place={pathname}>{children}</Guard>
        <Toasts />
      </main>
    </div>
  );
}
