import { ShieldAlert, ShieldCheck, ShieldQuestionMark } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { Schemas } from '../../api/client.ts';
import { count, money, plural, prose } from '../../lib/format.ts';
import { Term } from '../../ui/codes.tsx';
import { WithdrawRelease } from './release.tsx';
import { describeOpening, type Proof, sidesOf, verdictOf } from './verdict.ts';

type Run = Schemas['RunDetail'];

const ICONS = { good: ShieldCheck, info: ShieldQuestionMark, warn: ShieldAlert };

/** The warnings that the panel gives in full. */
export const SAID_BY_PANEL = ['does-not-roll-forward', 'outstanding-records'];

function Sides({ proof }: { proof: Proof }): ReactNode {
  const sides = sidesOf(proof);
  if (sides.every(({ tested }) => tested === 0)) return null;
  return (
    <div className="sides">
      <table className="ledger" aria-label="Lines tested on each side">
        <thead>
          <tr>
            <td />
            <th scope="col">Lines tested</th>
            <th scope="col">
              With a <Term name="Break">break</Term>
            </th>
            <th scope="col">Their value</th>
            <th scope="col">
              No <Term name="Opening">opening</Term>
            </th>
          </tr>
        </thead>
        <tbody>
          {sides.map(({ name, tested, broken, value, unproven }) => (
            <tr key={name}>
              <th scope="row">{name}</th>
              <td>{count(tested)}</td>
              <td className={broken ? 'broken' : 'muted'}>{count(broken)}</td>
              <td className={broken ? undefined : 'muted'}>{money(value)}</td>
              <td className={unproven ? undefined : 'muted'}>{count(unproven)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      <div className="stack tight">
        {sides.map(
          ({ name, likelyCause }) =>
            likelyCause && (
              <p key={name}>
                <strong>Likely cause.</strong> {prose(likelyCause.message)}
              </p>
            ),
        )}
        {proof.opening && (
          <p className="muted">
            {describeOpening(proof.opening)}
            {proof.opening.runId !== null && (
              <>
                {' '}
                <Link to={`/runs/${proof.opening.runId}`}>run {proof.opening.runId}</Link>
              </>
            )}
            .{!proof.depot && ' A depot that is not accountable sends no history, so its side is not tested.'}
          </p>
        )}
      </div>
    </div>
  );
}

function Consequences({ run, proof }: { run: Run; proof: Proof }): ReactNode {
  const { held, heldValue, released, releasedValue, release, outstanding } = proof;
  const isPreview = run.status === 'ready';
  // A release that frees nothing matters only while the run can be run again.
  const showsRelease = release && (released > 0 || isPreview);
  if (held + outstanding === 0 && !showsRelease) return null;
  return (
    <ul className="list">
      {held > 0 && (
        <li>
          <span className="grow">
            <strong>
              {plural(held, 'line')} held, worth {money(heldValue)}
            </strong>
            <small>
              {isPreview ? 'Posting the run now leaves what is held unadjusted.' : 'Not adjusted.'}
              {held > proof.owner.broken + (proof.depot?.broken ?? 0) &&
                ' Some have no break of their own, but a file that they rest on is faulty.'}
            </small>
          </span>
          <Link to={`/runs/${run.id}/held`}>{isPreview ? 'Review held lines' : 'See held lines'}</Link>
        </li>
      )}
      {showsRelease && (
        <li>
          <span className="grow">
            <strong>
              {plural(released, 'line')} released{released > 0 && `, worth ${money(releasedValue)}`}
            </strong>
            {release.lines === 'all' && isPreview && ', as is any line that breaks when it is run again'}
            <small className="written">Reason: {release.reason}</small>
          </span>
          {released > 0 && <Link to={`/runs/${run.id}/lines?released=true`}>See released lines</Link>}
          {isPreview && <WithdrawRelease runId={run.id} />}
        </li>
      )}
      {outstanding > 0 && (
        <li>
          <span className="grow">
            <strong>{plural(outstanding, 'record')} outstanding at this cutoff</strong>
            <small>Sent earlier, and not applied by the owner. Nothing is sent a second time unless you ask.</small>
          </span>
          <Link to={`/outstanding?ric=${run.ric}`}>See outstanding records</Link>
        </li>
      )}
    </ul>
  );
}

/** Whether a run's inputs are proven, and what follows from that. */
export function ProofPanel({ run }: { run: Run }): ReactNode {
  const { proof } = run;
  const { tone, title, text } = verdictOf(proof, run.status === 'ready');
  const Icon = ICONS[tone];
  return (
    <section className={`card proof ${tone}`} aria-label="Proof of the inputs">
      <div className="proof-head">
        <Icon aria-hidden />
        <div className="grow">
          <h2>{title}</h2>
          <p>{text}</p>
        </div>
      </div>
      {proof && <Sides proof={proof} />}
      {proof && <Consequences run={run} proof={proof} />}
    </section>
  );
}
