import { Undo2 } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { Link } from 'react-router';
import { useMay } from '../../api/session.ts';
import { date, linePath, prose, signed } from '../../lib/format.ts';
import { isHeld } from '../../lib/held.ts';
import { useUrl } from '../../lib/url.ts';
import { CAUSES } from '../../lib/vocabulary.ts';
import { Badge } from '../../ui/codes.tsx';
import { Button } from '../../ui/fields.tsx';
import { Card } from '../../ui/layout.tsx';
import { Notice } from '../../ui/notices.tsx';
import { Empty } from '../../ui/states.tsx';
import { isActive } from '../research/cases.ts';
import { AskDepot } from './ask-depot.tsx';
import { CorrectionForm } from './correction.tsx';
import { DueInEvidence } from './due-in.tsx';
import { NamingForm } from './naming.tsx';
import { PairRecords, WithdrawPairing } from './pairing.tsx';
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

/** The service ends the summary with the split in a sentence. Here it is laid out as a sum instead. */
function Summary({ finding }: { finding: Finding }): ReactNode {
  const [{ split }, { summary }] = [finding, finding.opposite ?? finding];
  if (!split) return <p>{prose(summary)}</p>;
  // The adjustment is the depot's balance less the owner's, so an owner's balance that fell by 7 adds +7 to it.
  const parts: [string, number][] = [
    [`The owner's balance ${split.ownerBreak > 0 ? 'fell' : 'rose'} with no record`, split.ownerBreak],
    [`The depot's balance ${split.depotBreak > 0 ? 'rose' : 'fell'} with no record`, split.depotBreak],
  ];
  return (
    <>
      <p>{prose(summary.replace(/ Of that, .*$/, ''))}</p>
      <dl className="split">
        {[...parts.filter(([, part]) => part !== 0), ['Already there at the opening', split.atOpening] as const].map(
          ([label, part]) => (
            <div key={label}>
              <dt>{label}</dt>
              <dd className="number">{signed(part)}</dd>
            </div>
          ),
        )}
      </dl>
    </>
  );
}

function FindingItem({ line, timeline, chosen, finding }: Props & { finding: Finding }): ReactNode {
  const may = useMay();
  const url = useUrl();
  const heading = useRef<HTMLButtonElement>(null);
  const { id, cause, quantity, correctionId, opposite, since, pairingId, namedBy } = finding;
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
  const needsName = cause === 'unexplained';
  const correctable = quantity !== 0 && (line.outcome === 'adjusted' || (line.outcome === 'litigation' && !needsName));
  const pairing = line.pairings.find((each) => each.id === pairingId);
  const askable = cause === 'missing-at-depot' && !correctionId && !since && (!line.case || isActive(line.case));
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
      <Summary finding={finding} />
      {finding.dueIn && <DueInEvidence of={finding.dueIn} />}
      {opposite && (
        <Link to={`${linePath(line.run.id, { ...line, ...opposite })}?finding=${opposite.findingId}`}>
          See it in condition {opposite.condition}
        </Link>
      )}
      {since && <Link to={linePath(since.runId, line)}>First found for the cutoff of {date(since.cutoff)}</Link>}
      {pairing && (
        <p className="written muted">
          Paired by {pairing.createdBy}: {pairing.note}
        </p>
      )}
      {namedBy && <p className="muted">Named by hand: no history held has this transaction.</p>}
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
          {!correctionId && line.run.status !== 'voided' && (
            <div>
              <h4>What to do {finding.reference && <span className="muted">· E-024P {finding.reference}</span>}</h4>
              <ol>
                {(opposite ?? finding).steps.map((step) => (
                  <li key={step}>{prose(step)}</li>
                ))}
              </ol>
            </div>
          )}
        </>
      )}
      {draftOf && needsName && <NamingForm {...{ line, finding }} onClose={() => setDraftOf(undefined)} />}
      {draftOf && !needsName && (
        <CorrectionForm {...{ line, finding }} undo={correctionId ?? undefined} onClose={() => setDraftOf(undefined)} />
      )}
      {!draftOf && posted && (
        <div className="row actions">
          {allowed && (correctable || correctionId) && (
            <Button look={open && !correctionId && !needsName ? 'primary' : undefined} onClick={draft}>
              {correctionId && <Undo2 aria-hidden />}
              {correctionId ? 'Preview undoing it' : needsName ? 'Name its cause' : 'Preview correction'}
            </Button>
          )}
          {askable && <AskDepot {...{ line, finding }} />}
          {allowed && pairing && !correctionId && <WithdrawPairing id={pairing.id} />}
        </div>
      )}
    </li>
  );
}

export function Findings(props: Props): ReactNode {
  const { findings, findingsChanged, adjustment, run } = props.line;
  const mayPair = useMay()('POST /v1/runs/{id}/lines/{nsn}/{condition}/pairings') && run.status === 'posted';
  return (
    <Card
      title="Findings"
      actions={
        <>
          {findings.length > 1 && <span className="muted">Together {signed(adjustment)}</span>}
          {mayPair && findings.length > 0 && <PairRecords {...props} />}
        </>
      }
      flush
    >
      {findingsChanged && (
        <div className="card-body">
          <Notice tone="info">History that arrived after the run has changed these findings.</Notice>
        </div>
      )}
      {isHeld(props.line) ? (
        <Empty title="No findings while it is held">Causes are given for a line that is adjusted.</Empty>
      ) : findings.length === 0 ? (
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
