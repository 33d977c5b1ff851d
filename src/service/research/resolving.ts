import type { ActivityTx } from '../../../db/locks.ts';
import { Refusal, refusal } from '../../records/refusal.ts';
import { correctionOf } from '../../research/by-hand.ts';
import type { Desk } from './desk.ts';
import { type CorrectionOptions, type CorrectionRequest, type Draft, draftCorrection } from './drafts.ts';
import { checkResearchable, type LineResearch, type StoredCorrection } from './research-line.ts';

export interface Resolved {
  made: StoredCorrection[];
  /** Why each finding that is left could not be resolved. */
  left: Refusal[];
}

/** Resolves each open finding of a line that needs nobody's word. `enter` stores a draft, or refuses it. */
export async function resolveLine(
  desk: Desk<ActivityTx>,
  research: LineResearch,
  options: Pick<CorrectionOptions, 'date' | 'acknowledge' | 'note'>,
  enter: (draft: Draft, request: CorrectionRequest) => Promise<StoredCorrection[]>,
): Promise<Resolved> {
  const { run, own, opposites } = research;
  const { made, left }: Resolved = { made: [], left: [] };
  checkResearchable(run, own.line);
  for (const finding of own.findings) {
    const ledger = [...research.ledger, ...made];
    if (finding.quantity === 0 || correctionOf(finding, ledger, { runId: run.id, condition: own.condition })) continue;
    try {
      if (finding.evidence[0]?.dic === 'DAC' && !opposites.has(finding))
        throw refusal('confirmation-required', "This DAC's other line has no such finding. Resolve it by hand.");
      const request = { ...options, findingId: finding.id, cause: finding.cause, together: true };
      const draft = await draftCorrection(desk, { ...research, ledger }, request);
      if (draft.confirmation) throw refusal('confirmation-required', draft.confirmation);
      made.push(...(await enter(draft, request)));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      left.push(error);
    }
  }
  return { made, left };
}
