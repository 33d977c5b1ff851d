import type { ReactNode } from 'react';
import { Bar, CartesianGrid, ComposedChart, Line, LineChart, ReferenceLine, Tooltip, XAxis, YAxis } from 'recharts';
import type { Schemas } from '../../api/client.ts';
import { briefMoney, date, dayOf, isoOf, money, month, percent, signedMoney, sumMoney } from '../../lib/format.ts';

type Run = Schemas['RunAccuracy'];
export type Measure = 'location' | 'line' | 'unit' | 'value';

const AXIS = { tickLine: false, axisLine: false, tick: { fontSize: 11, fill: 'var(--muted)' } };
const shortMonth = (iso: string): string => month(iso).replace(/ \d\d/, ' ’');

interface AccuracyProps {
  name: string;
  runs: Run[];
  measure: Measure;
  goal: number | undefined;
  /** The same for every activity, so that their charts can be compared. */
  days: [number, number];
  floor: number;
}

export function AccuracyChart({ name, runs, measure, goal, days, floor }: AccuracyProps): ReactNode {
  // A run with nothing to measure is a gap in the line, never a 0.
  const data = runs.map((run) => ({ day: dayOf(run.cutoff), percent: run[measure]?.percent ?? null }));
  return (
    <LineChart
      responsive
      width="100%"
      height={124}
      data={data}
      title={`${name}: ${measure} accuracy by cutoff`}
      margin={{ top: 8, right: 8, bottom: 0, left: 0 }}
    >
      <CartesianGrid vertical={false} stroke="var(--line)" />
      <XAxis
        {...AXIS}
        dataKey="day"
        type="number"
        domain={days}
        ticks={[...new Set(days)]}
        interval="preserveStartEnd"
        padding={{ left: 8, right: 8 }}
        height={22}
        tickFormatter={(day) => shortMonth(isoOf(day))}
      />
      <YAxis {...AXIS} domain={[floor, 100]} ticks={[floor, (floor + 100) / 2, 100]} interval={0} width={40} unit="%" />
      {goal !== undefined && <ReferenceLine y={goal} stroke="var(--ink)" strokeDasharray="4 3" />}
      <Tooltip
        isAnimationActive={false}
        content={({ payload: [point] }) =>
          point && (
            <div className="tooltip">
              {date(isoOf(point.payload.day))}: <strong>{percent(point.payload.percent)}</strong>
            </div>
          )
        }
      />
      <Line
        dataKey="percent"
        stroke="var(--accent)"
        strokeWidth={2}
        dot={{ r: 2, fill: 'var(--accent)' }}
        isAnimationActive={false}
      />
    </LineChart>
  );
}

/** Every month from the first cutoff to the last; one with no posted run has no figures. */
function byMonth(runs: Run[]) {
  const months: string[] = [];
  const last = runs.at(-1)?.cutoff.slice(0, 7) ?? '';
  for (let key = runs[0]?.cutoff.slice(0, 7); key && key <= last; key = isoOf(dayOf(`${key}-01`) + 31).slice(0, 7))
    months.push(key);
  return months.map((key) => {
    const own = runs.filter(({ cutoff }) => cutoff.startsWith(key));
    const total = (part: keyof Run['adjustments']): string => sumMoney(own.map(({ adjustments }) => adjustments[part]));
    const exact = { gains: total('gains'), losses: total('losses'), gross: total('gross'), net: total('net') };
    return own.length === 0
      ? { key }
      : { key, exact, gains: Number(exact.gains), losses: -Number(exact.losses), net: Number(exact.net) };
  });
}

export function AdjustmentsChart({
  runs,
  onMonth,
}: {
  runs: Run[];
  onMonth(from: string, to: string): void;
}): ReactNode {
  function open({ activeLabel }: { activeLabel?: string | number }): void {
    const cutoffs = runs.map(({ cutoff }) => cutoff).filter((cutoff) => cutoff.startsWith(String(activeLabel)));
    if (cutoffs[0]) onMonth(cutoffs[0], cutoffs.at(-1) as string);
  }
  const data = byMonth(runs);
  return (
    <>
      <ComposedChart
        responsive
        width="100%"
        height={220}
        data={data}
        stackOffset="sign"
        onClick={open}
        title="Gains, losses and net adjustments by month"
        margin={{ top: 8, right: 8, bottom: 0, left: 0 }}
      >
        <CartesianGrid vertical={false} stroke="var(--line)" />
        <XAxis {...AXIS} dataKey="key" tickFormatter={shortMonth} height={22} minTickGap={16} />
        <YAxis {...AXIS} tickFormatter={briefMoney} width={56} />
        <Tooltip
          isAnimationActive={false}
          cursor={false}
          content={({ label }) => {
            const exact = data.find(({ key }) => key === label)?.exact;
            const figures =
              exact &&
              `Gains ${money(exact.gains)}\nLosses ${money(exact.losses)}\nGross ${money(exact.gross)}\nNet ${signedMoney(exact.net)}`;
            return (
              label && (
                <div className="tooltip">
                  <strong>{month(String(label))}</strong>
                  {`\n${figures ?? 'No data'}`}
                </div>
              )
            );
          }}
        />
        <Bar dataKey="gains" stackId="month" fill="var(--gain)" maxBarSize={24} isAnimationActive={false} />
        <Bar dataKey="losses" stackId="month" fill="var(--loss)" maxBarSize={24} isAnimationActive={false} />
        <ReferenceLine y={0} stroke="var(--muted)" />
        <Line
          dataKey="net"
          stroke="none"
          dot={{ r: 3.5, fill: 'var(--ink)', stroke: 'white' }}
          isAnimationActive={false}
        />
      </ComposedChart>
      <ul className="legend">
        <li>
          <span className="swatch gain" />
          Gains, above the line
        </li>
        <li>
          <span className="swatch loss" />
          Losses, below it
        </li>
        <li>
          <span className="swatch net" />
          Net
        </li>
      </ul>
    </>
  );
}
