import { CircleAlert, Hourglass, Inbox, SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import { ApiError, BeingPrepared } from '../api/client.ts';

export interface Asked<Data> {
  data: Data | undefined;
  error: unknown;
  /** Why it is being asked again. */
  failureReason?: unknown;
  isPlaceholderData?: boolean;
  refetch(): unknown;
}

export function Empty({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div className="state">
      <Inbox aria-hidden />
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

export function Loading(): ReactNode {
  return (
    <div className="skeleton" role="status" aria-busy aria-label="Loading">
      <span />
      <span />
      <span />
      <span />
    </div>
  );
}

function Preparing(): ReactNode {
  return (
    <div className="state" role="status" aria-busy>
      <Hourglass aria-hidden />
      <strong>This list is being prepared</strong>
      <p>A large file can take a minute to sort. The list will appear here by itself.</p>
    </div>
  );
}

export function Failed({ error, retry }: { error: unknown; retry(): void }): ReactNode {
  const known = error instanceof ApiError ? error : undefined;
  const missing = { 404: 'Not found', 410: 'Removed' }[known?.status ?? 0];
  return (
    <div className="state" role="alert">
      {missing ? <SearchX aria-hidden /> : <CircleAlert aria-hidden />}
      <strong>{missing ?? 'This could not be loaded'}</strong>
      <p>{error instanceof Error ? error.message : 'The cause is not known.'}</p>
      {known && known.status >= 500 && known.requestId && <small>Request {known.requestId}</small>}
      {!missing && (
        <button type="button" className="button" onClick={retry}>
          Try again
        </button>
      )}
    </div>
  );
}

/** Failed, or else loading: never blank. */
export function Pending({ query }: { query: Asked<unknown> }): ReactNode {
  return query.error ? <Failed error={query.error} retry={() => query.refetch()} /> : <Loading />;
}

/** Being prepared, loading, failed, or the children. */
export function Loaded<Data>({ query, children }: { query: Asked<Data>; children(data: Data): ReactNode }): ReactNode {
  if (query.failureReason instanceof BeingPrepared) return <Preparing />;
  return query.data === undefined ? <Pending query={query} /> : children(query.data);
}

export function Progress({ share, label }: { share: number; label: string }): ReactNode {
  return (
    <span className="progress">
      <progress value={share} aria-label={label} />
      {Math.floor(share * 100)}%
    </span>
  );
}
