import type { ReactNode } from 'react';
import { count, money, prose, signed } from '../../lib/format.ts';
import { Dic, Term } from '../../ui/codes.tsx';
import { Stat } from '../../ui/layout.tsx';
import type { Line } from './timeline.ts';

const known = (quantity: number | null, show = count): string => (quantity === null ? 'Unreadable' : show(quantity));

function Result({ line }: { line: Line }): ReactNode {
  const { outcome, adjustment, run } = line;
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
    <Stat label={run.status === 'posted' ? label : `${label}, once posted`} value={signed(adjustment)}>
      {how} · {money(line.value)}
    </Stat>
  );
}

export function Arithmetic({ line }: { line: Line }): ReactNode {
  const { owner, depot, historiesCompared, steps } = line.arithmetic;
  const less = (from: number | null, taken: number): number | null => (from === null ? null : from - taken);
  const sides = [
    ['Depot', depot],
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
            {historiesCompared && (
              <>
                <th scope="col">
                  Less <Term name="Infloat window">in flight</Term>
                </th>
                <th scope="col">Working balance</th>
              </>
            )}
          </tr>
        </thead>
        <tbody>
          {sides.map(([name, side]) => (
            <tr key={name}>
              <th scope="row">{name}</th>
              <td>{known(side.balance)}</td>
              {historiesCompared && (
                <>
                  <td className={side.backedOut ? undefined : 'muted'}>{signed(side.backedOut)}</td>
                  <td>{known(side.working)}</td>
                </>
              )}
            </tr>
          ))}
        </tbody>
        <tfoot>
          <tr>
            <th scope="row">Difference</th>
            <td>{known(less(depot.balance, owner.balance), signed)}</td>
            {historiesCompared && (
              <>
                <td>{signed(depot.backedOut - owner.backedOut)}</td>
                <td>{known(less(depot.working, owner.working), signed)}</td>
              </>
            )}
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
        <summary>
          {line.run.status === 'posted' ? `${steps.at(-1)} See the steps.` : 'Step by step, as it would be posted'}
        </summary>
        <ol>
          {steps.map((step) => (
            <li key={step}>{prose(step)}</li>
          ))}
        </ol>
      </details>
    </section>
  );
}
