import type { ReactNode } from 'react';
import { count, money, prose, signed, times } from '../../lib/format.ts';
import { isHeld } from '../../lib/held.ts';
import { Dic, Term } from '../../ui/codes.tsx';
import { Stat } from '../../ui/layout.tsx';
import type { Line } from './timeline.ts';

const known = (quantity: number | null, show = count): string => (quantity === null ? 'Unreadable' : show(quantity));

const WHEN: Record<string, string> = { ready: ', once posted', voided: ', before the run was voided' };

function Result({ line }: { line: Line }): ReactNode {
  const { outcome, adjustment, run, item } = line;
  const price = (
    <Term name={run.accountable ? 'Acquisition cost' : 'Standard price'}>
      {run.accountable ? 'cost' : 'standard price'}
    </Term>
  );
  if (isHeld(line)) {
    return (
      <Stat label={<Term name="Held">Held, not adjusted</Term>} value={signed(line.rollForward?.difference ?? 0)}>
        {money(line.value)}
      </Stat>
    );
  }
  if (adjustment === 0) {
    return (
      <Stat label="Adjustment" value="None">
        {Number(line.value) > 0 && `The difference is worth ${money(line.value)}`}
      </Stat>
    );
  }
  const label = adjustment > 0 ? 'Gain' : 'Loss';
  const how = outcome === 'adjusted' ? <Dic dic={adjustment > 0 ? 'D8B' : 'D9B'} /> : 'Not posted';
  return (
    <Stat label={label + (WHEN[run.status] ?? '')} value={signed(adjustment)}>
      {how} · {money(line.value)} at {price}
      {!run.accountable && item && (
        <small>Accuracy counts it as {money(times(item.acquisitionCost, Math.abs(adjustment)))}, at cost</small>
      )}
    </Stat>
  );
}

function summaryOf({ run, reason, arithmetic }: Line): string {
  if (run.status === 'voided') return 'Step by step, as it was posted';
  // The last step of a line with a reason is that reason, which the page has given already.
  if (reason) return 'Step by step';
  return run.status === 'posted' ? `${arithmetic.steps.at(-1)} See the steps.` : 'Step by step, as it would be posted';
}

export function Arithmetic({ line }: { line: Line }): ReactNode {
  const { owner, depot, historiesCompared, steps } = line.arithmetic;
  const less = (from: number | null, taken: number): number | null => (from === null ? null : from - taken);
  const { carried } = owner;
  const reported = owner.balance - carried;
  const hasWorking = historiesCompared || carried !== 0;
  const sides = [
    ['Depot', { ...depot, carried: 0 }],
    ['Owner', owner],
  ] as const;
  return (
    <section className="card arithmetic" aria-label="From balances to adjustment">
      <table>
        <thead>
          <tr>
            <td />
            <th scope="col">
              At the <Term name="Cutoff">cutoff</Term>
            </th>
            {carried !== 0 && (
              <th scope="col">
                Plus <Term name="Carried">carried</Term>
              </th>
            )}
            {historiesCompared && (
              <th scope="col">
                Less <Term name="Infloat window">in flight</Term>
              </th>
            )}
            {hasWorking && <th scope="col">Working balance</th>}
          </tr>
        </thead>
        <tbody>
          {sides.map(([name, side]) => (
            <tr key={name}>
              <th scope="row">{name}</th>
              <td>{known(less(side.balance, side.carried))}</td>
              {carried !== 0 && <td className={side.carried ? undefined : 'muted'}>{signed(side.carried)}</td>}
              {historiesCompared && <td className={side.backedOut ? undefined : 'muted'}>{signed(side.backedOut)}</td>}
              {hasWorking && <td>{known(side.working)}</td>}
            </tr>
          ))}
        </tbody>
        <tfoot>
          <tr>
            <th scope="row">Difference</th>
            <td>{known(less(depot.balance, reported), signed)}</td>
            {carried !== 0 && <td>{signed(-carried)}</td>}
            {historiesCompared && <td>{signed(depot.backedOut - owner.backedOut)}</td>}
            {hasWorking && <td>{known(less(depot.working, owner.working), signed)}</td>}
          </tr>
        </tfoot>
      </table>
      <Result line={line} />
      {line.adjustment !== 0 && line.run.accountable && line.run.status === 'posted' && (
        <Stat label="Left after corrections" value={signed(line.remaining)}>
          {line.remaining === 0 ? 'Nothing is left' : money(line.remainingValue)}
          {line.mandatory && ' · must be researched'}
        </Stat>
      )}
      <details>
        <summary>{summaryOf(line)}</summary>
        <ol>
          {steps.map((step) => (
            <li key={step}>{prose(step)}</li>
          ))}
        </ol>
      </details>
    </section>
  );
}
