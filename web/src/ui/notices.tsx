import { CircleAlert, CircleCheck, Info, TriangleAlert } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { ApiError } from '../api/client.ts';
import { REFUSALS } from '../lib/doubts.ts';

const ICONS = { info: Info, good: CircleCheck, warn: TriangleAlert, bad: CircleAlert };

interface NoticeProps {
  tone: keyof typeof ICONS;
  title?: string;
  action?: ReactNode;
  children?: ReactNode;
}

export function Notice({ tone, title, action, children }: NoticeProps): ReactNode {
  const Icon = ICONS[tone];
  return (
    <div className={`notice ${tone}`} role={tone === 'bad' ? 'alert' : undefined}>
      <Icon aria-hidden />
      <div className="grow">
        {title && <strong>{title}</strong>}
        {children && <div>{children}</div>}
      </div>
      {action}
    </div>
  );
}

export function Failure({ error }: { error: unknown }): ReactNode {
  return (
    error instanceof Error && <Refused code={error instanceof ApiError ? error.code : ''} message={error.message} />
  );
}

export function Refused({ code = '', message }: { code: string | undefined; message: string }): ReactNode {
  return (
    <Notice tone="bad" title={REFUSALS[code]?.[0]}>
      {message}
    </Notice>
  );
}

const toasts = new EventTarget();

export function announce(text: string, failed = false): void {
  toasts.dispatchEvent(new CustomEvent('toast', { detail: { text, failed } }));
}

export function Toasts(): ReactNode {
  const [toast, setToast] = useState<{ text: string; failed: boolean }>();
  useEffect(() => {
    const show = (event: Event): void => setToast((event as CustomEvent).detail);
    toasts.addEventListener('toast', show);
    return () => toasts.removeEventListener('toast', show);
  }, []);
  useEffect(() => {
    const timer = setTimeout(() => setToast(undefined), toast?.failed ? 12_000 : 4000);
    return () => clearTimeout(timer);
  }, [toast]);
  return (
    <div className="toasts" role="status">
      {toast && (
        <p>
          {toast.failed ? <CircleAlert aria-hidden /> : <CircleCheck aria-hidden />}
          {toast.text}
        </p>
      )}
    </div>
  );
}
