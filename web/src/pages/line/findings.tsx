import { Undo2 } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { useMay } from '../../api/session.ts';
import { date, prose, signed } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { CAUSES } from '../../lib/vocabulary.ts';
import { Badge } from '../../ui/codes.tsx';
import { Button } from '../../ui/fields.tsx';
import { Card } from '../../ui/layout.tsx';
import { Notice } from '../../ui/notices.tsx';
import { Empty } from '../../ui/states.tsx';
import { CorrectionForm } from './correction.tsx';
import type { Evidence, Finding, Line, Timeline } from './timeline.ts';

const ROLES: Record<Evidence['role'], string> = {
  unmatched: 'Unmatched',
  infloat: 'Backed out',
  twin: 'Its twin',
  violation: 'In violation',
  'earlier-adjustment': 'Earlier adjustment',
  reversal: 'Reversal',
};

interface Props {
  line: Line;
  timeline: Timeline;
  /** The finding whose steps are shown, and whose records are lit. */
  chosen: Finding | undefined;
}

function FindingItem({ line, timeline, chosen, finding }: Props & { finding: Finding }): ReactNode {
  const may = useMay();
  const url = useUrl();
  const heading = useRef<HTMLButtonElement>(null);
  const { id, cause, quantity, correctionId } = finding;
  // The form belongs to the finding as it stood when opened, so it closes once the change has been read back.
  const [draftOf, setDraftOf] = useState<{ correctionId: number | null }>();
  if (draftOf && draftOf.correctionId !== correctionId) setDraftOf(undefined);
  const drafted = useRef(false);
  useEffect(() => {
    // The form that had the focus has gone.
    if (drafted.current && !draftOf) heading.current?.focus({ preventScroll: true });
    drafted.current = draftOf !== undefined;
  }, [draftOf]);
  const open = finding === chosen;
  const correctable = line.outcome === 'adjusted' && quantity !== 0 && cause !== 'unexplained';
  const posted = line.run.status === 'posted';
  const allowed = may(
    correctionId ? 'POST /v1/corrections/{id}/undo' : 'POST /v1/runs/{id}/lines/{nsn}/{condition}/corrections',
  );

  function draft(): void {
    url.set({ finding: id });
    setDraftOf({ correctionId });
  }

  return (
    <li className={open ? 'finding chosen' : 'finding'}>
      <h3>
        <button
          ref={heading}
          type="button"
          aria-expanded={open}
          onClick={() => url.set({ finding: open ? 'none' : id })}
        >
          <span className="numeral">{line.findings.indexOf(finding) + 1}</span>
          <span className="grow">{CAUSES[cause][0]}</span>
          {correctionId && <Badge of={['Corrected', undefined, 'good']} />}
          <span className={quantity === 0 ? 'muted' : undefined}>
            {quantity === 0 ? 'No effect' : signed(quantity)}
          </span>
        </button>
      </h3>
      <p>{prose(finding.summary)}</p>
      {open && (
        <>
          <ul className="evidence">
            {finding.evidence.map((evidence, index) => {
              const entry = timeline.entryOf.get(evidence);
              const text = `${evidence.dic} ${signed(evidence.effect)} at the ${evidence.side}, ${date(evidence.date)}`;
              return (
                // biome-ignore lint/suspicious/noArrayIndexKey: two records may be identical
                <li key={index}>
                  <span className="muted">{ROLES[evidence.role]}</span>
                  {entry ? (
                    <button type="button" className="link" onClick={() => url.set({ record: entry.id })}>
                      {text}
                    </button>
                  ) : (
                    <span title={evidence.image}>{text}</span>
                  )}
                </li>
              );
            })}
          </ul>
          {!correctionId && (
            <div>
              <h4>What to do {finding.reference && <span className="muted">· E-024P {finding.reference}</span>}</h4>
              <ol>
                {finding.steps.map((step) => (
                  <li key={step}>{prose(step)}</li>
                ))}
              </ol>
            </div>
          )}
        </>
      )}
      {draftOf ? (
        <CorrectionForm {...{ line, finding }} undo={correctionId ?? undefined} onClose={() => setDraftOf(undefined)} />
      ) : (
        posted &&
        allowed &&
        (correctable || correctionId) && (
          <div className="actions">
            <Button look={open && !correctionId ? 'primary' : undefined} onClick={draft}>
              {correctionId && <Undo2 aria-hidden />}
              {correctionId ? 'Preview undoing it' : 'Preview correction'}
            </Button>
          </div>
        )
      )}
    </li>
  );
}

export function Findings(props: Props): ReactNode {
  const { findings, findingsChanged, adjustment } = props.line;
  return (
    <Card
      title="Findings"
      actions={findings.length > 1 && <span className="muted">Together {signed(adjustment)}</span>}
      flush
    >
      {findingsChanged && (
        <div className="card-body">
          <Notice tone="info">History that arrived after the run has changed these findings.</Notice>
        </div>
      )}
      {findings.length === 0 ? (
        <Empty title="Nothing to explain">
          Causes are sought where an accountable depot's line has a gain or a loss.
        </Empty>
      ) : (
        <ol className="findings">
          {findings.map((finding) => (
            <FindingItem key={finding.id} finding={finding} {...props} />
          ))}
        </ol>
      )}
    </Card>
  );
}
