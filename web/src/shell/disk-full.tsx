import type { ReactNode } from 'react';
import { ApiError, useApi } from '../api/client.ts';
import { Failure } from '../ui/notices.tsx';

const LOOK_AGAIN_MS = 15_000;

/** On every page, since a batch or a run that waits for room would otherwise only seem slow. */
export function DiskFull(): ReactNode {
  const { error } = useApi('get', '/health/ready', {}, { refetchInterval: LOOK_AGAIN_MS, retry: false });
  const failure: unknown = error;
  return failure instanceof ApiError && failure.code === 'disk-full' && <Failure error={failure} />;
}
