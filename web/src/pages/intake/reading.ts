import { keepPreviousData, useQueries } from '@tanstack/react-query';
import { useState } from 'react';
import { takesCutoff } from '../../../../src/folders/placing.ts';
import type { KindFit } from '../../../../src/intake/glance-types.ts';
import { KIND_RULES } from '../../../../src/records/kinds.ts';
import { X12_LIMITS } from '../../../../src/x12/limits.ts';
import { ApiError, type Inspection, inspect } from '../../api/client.ts';
import { useMe } from '../../api/session.ts';
import { dayOf, isoOf, plural } from '../../lib/format.ts';
import { onScreen } from '../../lib/on-screen.ts';
import { headOf } from './dropped.ts';
import { ONCE, type Staged, type Staging } from './staging.ts';

/** What is said once for all the files. Each is blank until it is known. */
export interface Particulars {
  ric: string;
  cutoff: string;
  asOf: string;
}

/** Files are taken to be made within this many days of their cutoff or their latest date. */
const MADE_WITHIN = 14;
/** A date this long after the cutoff was more likely a year earlier. */
const MONTHS_AFTER = 60;

const isDay = (text: string): boolean => /^(19[7-9]|2\d\d)\d-\d\d-\d\d$/.test(text);

/** How a file is read, the same for its preview and its upload. */
export function readingOptions(fit: KindFit, { ric, cutoff, asOf }: Particulars) {
  const { kind, mapping, mappingName } = fit;
  return {
    asOf: isDay(asOf) ? asOf : undefined,
    cutoff: takesCutoff(fit) && isDay(cutoff) ? cutoff : undefined,
    ric: KIND_RULES[kind].namesActivity && /^\w{3}$/.test(ric) ? ric : undefined,
    mapping: mappingName ?? undefined,
    columns: mapping && !mappingName ? JSON.stringify(mapping) : undefined,
  };
}

export interface Preview {
  inspection: Inspection | undefined;
  error: Error | null;
}

/** What is wrong with a file's first records, and what had to be assumed about them. */
export function doubtsOf({ inspection, error }: Preview): string[] {
  if (error || !inspection) return error ? [error.message] : [];
  const rejected = inspection.records.filter(({ problem }) => problem);
  const [first] = rejected;
  const of = `${rejected.length} of the first ${plural(inspection.records.length, 'record')}`;
  // A message about X12 names its own set and segment.
  const place = inspection.form === 'x12' ? '' : `Line ${first?.line}: `;
  return [
    ...(first ? [`${of} would be rejected. ${place}${first.problem?.message}`] : []),
    ...inspection.warnings.map(({ message }) => message),
  ].map(onScreen);
}

/** An X12 set that runs past a file's head looks broken there, so it is read again with room for the largest set. */
async function inspectStart(file: Blob, query: Parameters<typeof inspect>[1]): Promise<Inspection> {
  const head = await headOf(file);
  if (head.size === file.size) return inspect(head, query);
  try {
    const seen = await inspect(head, query);
    if (!seen.records.some(({ problem }) => problem?.code === 'set-not-whole')) return seen;
  } catch (error) {
    if (!(error instanceof ApiError && error.code === 'damaged-file')) throw error;
  }
  return inspect(file.slice(0, head.size + X12_LIMITS.setBytes), query);
}

export function usePreviews(
  files: readonly Pick<Staged, 'id' | 'file' | 'fit'>[],
  particulars: Particulars,
  anyActivity: boolean,
): Preview[] {
  return useQueries({
    queries: files.map(({ id, file, fit }) => {
      const query = fit && { ...readingOptions(fit, particulars), kind: fit.kind, anyActivity, limit: 20 };
      return {
        queryKey: ['inspect', id, query, fit?.mapping],
        queryFn: () => inspectStart(file, query),
        enabled: Boolean(fit) && file.size > 0,
        placeholderData: keepPreviousData,
        ...ONCE,
      };
    }),
  }).map(({ data, error }) => ({ inspection: data, error }));
}

const fieldsOf = (previews: readonly Preview[], ...names: string[]) =>
  previews.flatMap(({ inspection }) =>
    (inspection?.records ?? []).flatMap(({ fields }) => fields.filter(({ name }) => names.includes(name))),
  );

/** The one value that the depot's first records all give. */
function agreedOn(previews: readonly Preview[], ...names: string[]): string | undefined {
  const values = new Set(fieldsOf(previews, ...names).flatMap(({ raw, value }) => (raw.trim() && value) || []));
  return values.size === 1 ? [...values][0] : undefined;
}

/** What the user has typed stands. Then comes run.json, and then what the files themselves show. */
export function useReading({ files, runFile }: Staging) {
  const { today, role } = useMe();
  const [typed, setTyped] = useState<Partial<Particulars>>({});
  const bringsActivities = files.some(({ fit }) => fit?.kind === 'activities');
  const tables = files.filter(({ fit }) => fit?.kind === 'depot' && fit.mapping === null);
  const namedRic = typed.ric ?? runFile?.ric;
  const depots = usePreviews(
    tables,
    { ric: namedRic ?? '', cutoff: '', asOf: runFile?.postingDate ?? today },
    bringsActivities,
  );

  const ric = role === 'depot' ? '' : (namedRic ?? agreedOn(depots, 'ric', 'ricFrom') ?? '');
  const cutoff = typed.cutoff ?? runFile?.cutoff ?? agreedOn(depots, 'cutoff') ?? '';
  const written = files.flatMap(({ fit, glance }) => (fit && KIND_RULES[fit.kind].records && glance?.latestDate) || []);
  const latest = written.length > 0 ? [...written, cutoff].filter(isDay).sort().at(-1) : undefined;
  // Only a file's start has been seen, so recent files keep today.
  const isOld = latest !== undefined && dayOf(today) - dayOf(latest) > 3 * MONTHS_AFTER;
  const asOf = typed.asOf ?? runFile?.postingDate ?? (isOld ? isoOf(dayOf(latest) + MADE_WITHIN) : today);

  const particulars = { ric, cutoff, asOf };
  const previews = usePreviews(files, particulars, bringsActivities);
  const landsLate = fieldsOf(previews, 'date', 'cutoff').find(
    ({ raw, value }) =>
      /^\d{3,4}$/.test(raw.trim()) && value && isDay(cutoff) && dayOf(value) > dayOf(cutoff) + MONTHS_AFTER,
  );
  return {
    ...{ particulars, previews, landsLate },
    type: (changes: Partial<Particulars>): void => setTyped((earlier) => ({ ...earlier, ...changes })),
    forget: (): void => setTyped({}),
  };
}
