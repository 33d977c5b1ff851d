import { useQueryClient } from '@tanstack/react-query';
import { api, dataOf, type Schemas } from '../../api/client.ts';
import { isWorking } from '../../api/session.ts';

type Run = Schemas['RunDetail'];
type Release = NonNullable<Run['proof']>['release'];

/** It always ends as a preview, even if the run was first asked to post by itself. Null withdraws the run's release. */
export function runAgain(id: number, release?: Release): Promise<Run> {
  return dataOf(api.POST('/v1/runs/{id}/retry', { params: { path: { id } }, body: { post: false, release } }));
}

/** Tells the pages that a run is at work again. Until it is done its results are gone, and must not be asked for. */
export function useBackAtWork(): (run: Run) => void {
  const client = useQueryClient();
  return (run) => {
    if (!isWorking(run)) return;
    client.setQueryData(['get', '/v1/runs/{id}', { params: { path: { id: run.id } } }], run);
    client.removeQueries({ predicate: ({ queryKey }) => String(queryKey[1]).startsWith('/v1/runs/{id}/') });
    // The button that had the focus goes with the results.
    setTimeout(() => document.getElementById('main')?.focus({ preventScroll: true }));
  };
}
