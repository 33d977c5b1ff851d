// The engine as a library. It needs no server and no database.

export { DEFAULT_POLICY, type Policy } from './qlr/policy.ts';
export type { Proof, SideProof } from './qlr/proof-summary.ts';
export type { Release, RunRequest } from './qlr/request.ts';
export type { BatchKind } from './records/kinds.ts';
export { LAYOUTS, type LayoutOverrides } from './records/layouts.ts';
export { Refusal } from './records/refusal.ts';
export type {
  Cause,
  ErrorKind,
  Evidence,
  ExplainedFinding,
  Finding,
  Line,
  LineList,
  Notice,
  Outbound,
  Outcome,
  RollForward,
  SideRollForward,
  Unmatched,
  Warning,
} from './records/result.ts';
export type { F024C, F024E } from './reports/summaries.ts';
export { type BatchInput, type LocalRun, reconcileBatches } from './runs/local.ts';
export type { Result } from './runs/result.ts';
