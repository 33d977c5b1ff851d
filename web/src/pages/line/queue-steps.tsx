import { useInfiniteQuery } from '@tanstack/react-query';
import { ChevronLeft, ChevronRight } from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import { useNavigate } from 'react-router';
import { api, dataOf } from '../../api/client.ts';
import { count, linePath } from '../../lib/format.ts';
import { useShortcuts } from '../../lib/shortcuts.ts';
import { Button } from '../../ui/fields.tsx';
import { caseFilters, casePath } from '../research/cases.ts';

const MOST_PAGES = 20;

/** Steps through the queue as it stood when it was left, so that resolving a case does not lose the place. */
export function QueueSteps({
  queue,
  path,
  caseId,
}: {
  queue: string;
  path: string;
  caseId: number | undefined;
}): ReactNode {
  const navigate = useNavigate();
  const { data, hasNextPage, isFetching, isError, fetchNextPage } = useInfiniteQuery({
    queryKey: ['queue', queue],
    queryFn: ({ pageParam: cursor }) =>
      dataOf(api.GET('/v1/cases', { params: { query: { ...caseFilters(queue), cursor, limit: 1000 } } })),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: ({ next }) => next,
    staleTime: Number.POSITIVE_INFINITY,
    gcTime: 0,
    meta: { snapshot: true },
  });
  const cases = data?.pages.flatMap(({ items }) => items) ?? [];
  const at = cases.findIndex((found) => found.id === caseId || linePath(found.runId, found) === path);
  const wantsMore = at < 0 ? (data?.pages.length ?? 0) < MOST_PAGES : at === cases.length - 1;
  useEffect(() => {
    if (wantsMore && hasNextPage && !isFetching && !isError) void fetchNextPage();
  }, [wantsMore, hasNextPage, isFetching, isError, fetchNextPage]);

  function step(by: number): (() => void) | undefined {
    const found = cases[at + by];
    return found && (() => navigate(casePath(found, queue)));
  }
  const [previous, next] = [step(-1), step(1)];
  const up = (): unknown => navigate(`/research?${queue}`, { state: { caseId: cases[at]?.id } });
  useShortcuts({ j: next, k: previous, u: up });

  if (!data) return null;
  return (
    <nav className="row queue-steps" aria-label="Research queue">
      <span className="muted">
        {at < 0 ? 'No longer in the queue' : `${count(at + 1)} of ${count(cases.length)}${hasNextPage ? '+' : ''}`}
      </span>
      <Button aria-label="Previous case" aria-keyshortcuts="k" disabled={!previous} onClick={previous}>
        <ChevronLeft aria-hidden />
        <kbd>k</kbd>
      </Button>
      <Button aria-label="Next case" aria-keyshortcuts="j" disabled={!next} onClick={next}>
        <kbd>j</kbd>
        <ChevronRight aria-hidden />
      </Button>
    </nav>
  );
}
