import type { Scope } from '../qlr/calendar.ts';
import { type Proof, proofOf } from '../qlr/proof-summary.ts';
import type { Terms } from '../qlr/terms.ts';
import { toIso } from '../records/dates.ts';
import type { BatchKind } from '../records/kinds.ts';
import type { Reject, RejectClues } from '../records/model.ts';
import type { ExplainedFinding, Line, Notice, Outbound, Warning } from '../records/result.ts';
import { summariesOf } from '../reports/run-reports.ts';
import type { F024C, F024E } from '../reports/summaries.ts';
import { explainLine } from '../research/steps.ts';
import { type FinishedRun, outboundOf } from './finish.ts';

export type BatchReject = Reject & { kind: BatchKind; file?: string };

export interface RunDates {
  cutoff: string;
  previousCutoff: string;
  periodStart: string;
  windowStart: string;
  postingDate: string;
}

export interface Result extends RunDates {
  owner: string;
  ric: string;
  scope: Scope;
  warnings: Warning[];
  /** Always there. It is optional only so that a `Result` written for release 0.2.0 is still one. */
  proof?: Proof;
  /** Null for an activity that is not accountable. */
  f024e: F024E | null;
  f024c: F024C;
  rejects: Omit<BatchReject, Exclude<keyof RejectClues, 'nsn'>>[];
  /** The rows of F-024A that send nothing. */
  notices: Notice[];
  lines: Line<ExplainedFinding>[];
  transactions: Outbound[];
}

export function datesOf({ cutoff, previousCutoff, periodStart, windowStart, postingDate }: Terms): RunDates {
  return {
    cutoff: toIso(cutoff),
    previousCutoff: toIso(previousCutoff),
    periodStart: toIso(periodStart),
    windowStart: toIso(windowStart),
    postingDate: toIso(postingDate),
  };
}

/** The result but for its two long lists, which a caller may want to stream. */
export function resultHead(run: FinishedRun & { rejects: BatchReject[] }): Omit<Result, 'lines' | 'transactions'> {
  const { terms, warnings, listed } = run;
  return {
    owner: terms.owner,
    ric: terms.activity.ric,
    ...datesOf(terms),
    scope: terms.scope,
    warnings,
    proof: proofOf(run) ?? undefined,
    ...summariesOf(run),
    rejects: run.rejects.map(
      ({ stream: _s, ric: _r, condition: _c, day: _d, consecutiveNumber: _n, ...reject }) => reject,
    ),
    notices: listed.filter((record) => record.to === 'none'),
  };
}

export function toResult(run: FinishedRun & { rejects: BatchReject[] }): Result {
  return { ...resultHead(run), lines: run.lines.map(explainLine), transactions: [...outboundOf(run)] };
}
