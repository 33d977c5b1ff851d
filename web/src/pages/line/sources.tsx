import { Fragment, type ReactNode } from 'react';
import { Link } from 'react-router';
import { type Schemas, useApi } from '../../api/client.ts';
import { count, lineParams } from '../../lib/format.ts';
import { isInterchange } from '../../lib/x12.ts';
import { Interchange } from '../../ui/interchange.tsx';
import { Loaded } from '../../ui/states.tsx';
import type { Entry, Line } from './timeline.ts';

function Places({ entry, sources: { items, batches } }: { entry: Entry; sources: Schemas['Sources'] }): ReactNode {
  const places = items.filter(
    ({ stream, image, date }) => stream === `${entry.side}-history` && image === entry.image && date === entry.date,
  );
  if (places.length === 0) return <p className="muted">Its place in its file could not be found.</p>;
  return places.map(({ batchId, line, record }) => {
    const { name, readByRun } = batches.find(({ id }) => id === batchId) ?? {};
    const isX12 = isInterchange(record);
    return (
      <Fragment key={`${batchId} ${line}`}>
        <p>
          {isX12 ? 'Segment' : 'Line'} {count(line)} of <Link to={`/intake/batches/${batchId}`}>batch {batchId}</Link>
          {name && `, ${name}`}
          {!readByRun && ', which came after the run'}
        </p>
        {isX12 && <Interchange record={record} />}
      </Fragment>
    );
  });
}

/** Where a record came from. The service reads the files again to tell, so it is asked once, and only when wanted. */
export function Source({ line, entry }: { line: Line; entry: Entry }): ReactNode {
  const query = useApi(
    'get',
    '/v1/runs/{id}/lines/{nsn}/{condition}/sources',
    { params: lineParams(line) },
    { staleTime: 60_000, refetchOnWindowFocus: false, meta: { snapshot: true } },
  );
  if (query.isPending)
    return (
      <p className="muted" aria-busy>
        Finding its batch and line…
      </p>
    );
  return <Loaded query={query}>{(sources) => <Places {...{ entry, sources }} />}</Loaded>;
}
