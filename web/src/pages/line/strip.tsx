import type { ReactNode } from 'react';
import { date, dayOf, isoOf, plural, shortDate, signed } from '../../lib/format.ts';
import { Term } from '../../ui/codes.tsx';
import { type Entry, entriesOf, isLoose, type Line, type Timeline } from './timeline.ts';

const LANES = { owner: 43, depot: 79 };
/** What has no match stands off its lane, so that it hides no matched record of the same day. */
const OFF_LANE = { owner: 32, depot: 90 };
const LABELS = { owner: 17, depot: 113 };
const [TOP, BOTTOM] = [4, 118];

export function Marker({ status }: { status: Entry['status'] }): ReactNode {
  if (status === 'unmatched') return <path className="marker unmatched" d="M0-7.5 7.5 0 0 7.5-7.5 0z" />;
  if (status === 'infloat') return <path className="marker infloat" d="M-5-6.5 7 0-5 6.5z" />;
  if (status === 'matched') return <circle className="marker matched" r={3.5} />;
  return <circle className="marker other" r={3} />;
}

export function MarkerIcon({ status }: { status: Entry['status'] }): ReactNode {
  return (
    <svg className="marker-icon" viewBox="-9 -9 18 18" aria-hidden="true">
      <Marker status={status} />
    </svg>
  );
}

/** As a percentage of the strip's width. */
const LABEL_ROOM = 12;

/** Records too close together for a quantity each share a count. */
function labelsOf(entries: Entry[], placeOf: (date: string) => number) {
  return (['owner', 'depot'] as const).flatMap((side) => {
    const groups: { from: number; at: number; text: string; size: number }[] = [];
    for (const entry of entries.filter((one) => one.side === side).sort((a, b) => a.date.localeCompare(b.date))) {
      const at = placeOf(entry.date);
      const last = groups.at(-1);
      if (last && at - last.at < LABEL_ROOM)
        Object.assign(last, { at: (last.from + at) / 2, size: last.size + 1, text: `${last.size + 1} records` });
      else groups.push({ from: at, at, size: 1, text: signed(entry.effect) });
    }
    return groups.map(({ at, text }) => ({ side, at, text }));
  });
}

interface StripProps {
  line: Line;
  timeline: Timeline;
  everything: boolean;
  lit: Set<string>;
  onPick(entry: Entry): void;
}

/** Both histories at a glance, to scale. The list below it holds the same records for the keyboard and screen readers. */
export function Strip({
  line: { run, rollForward },
  timeline: { rows, citing },
  everything,
  lit,
  onPick,
}: StripProps): ReactNode {
  const all = rows.flatMap(entriesOf);
  const wanted = all.filter((entry) => everything || citing.has(entry.id)).map((entry) => dayOf(entry.date));
  const first = wanted.reduce((a, b) => Math.min(a, b), dayOf(run.periodStart));
  const last = wanted.reduce((a, b) => Math.max(a, b), dayOf(run.cutoff));
  const margin = Math.max(2, Math.round((last - first) * 0.05));
  const [from, to] = [first - margin, last + margin + 1];
  const share = (day: number): number => ((day - from) / (to - from)) * 100;
  const x = (iso: string, partOfDay = 0.5): string => `${share(dayOf(iso) + partOfDay)}%`;
  const band = (start: string) => ({
    x: x(start, 0),
    width: `${share(dayOf(run.cutoff) + 1) - share(dayOf(start))}%`,
    y: TOP,
    height: BOTTOM - TOP,
  });
  const weight = (entry: Entry): number =>
    Number(isLoose(entry)) + Number(citing.has(entry.id)) + 2 * Number(lit.has(entry.id));
  const drawn = all
    .filter((entry) => dayOf(entry.date) >= from && dayOf(entry.date) < to)
    .sort((a, b) => weight(a) - weight(b));
  const marked = drawn.filter((entry) => entry.status === 'unmatched' || lit.has(entry.id));
  const opening = (rollForward?.owner ?? rollForward?.depot)?.since;
  const tally = (status: Entry['status']): number => all.filter((entry) => entry.status === status).length;

  return (
    <div className="strip">
      <div className="lanes" aria-hidden>
        <span>Owner</span>
        <span>Depot</span>
      </div>
      <svg
        height={138}
        role="img"
        aria-label={`Timeline of the period from ${date(run.periodStart)} to the cutoff, ${date(run.cutoff)}`}
      >
        <rect className="band period" {...band(run.periodStart)} />
        {run.accountable && <rect className="band window" {...band(run.windowStart)} />}
        <line className="cutoff" x1={x(run.cutoff, 1)} x2={x(run.cutoff, 1)} y1={TOP - 3} y2={BOTTOM} />
        {opening && dayOf(opening) >= from && (
          <>
            <line className="opening" x1={x(opening, 1)} x2={x(opening, 1)} y1={TOP - 3} y2={BOTTOM} />
            {share(dayOf(run.cutoff)) - share(dayOf(opening)) > 50 && (
              <text x={x(opening, 1)} y={-3} textAnchor="middle">
                Opening {shortDate(opening)}
              </text>
            )}
          </>
        )}
        {Object.values(LANES).map((y) => (
          <line key={y} className="lane" x1="0" x2="100%" y1={y} y2={y} />
        ))}
        {share(dayOf(run.periodStart)) > 30 && <text y={134}>{date(isoOf(from))}</text>}
        <text x={x(run.periodStart, 0)} y={134}>
          {shortDate(run.periodStart)}
        </text>
        <text className="strong" x={x(run.cutoff, 1)} y={-3} textAnchor="end">
          Cutoff {shortDate(run.cutoff)}
        </text>
        {share(dayOf(run.periodStart)) < 60 && (
          <text x="100%" y={134} textAnchor="end">
            {date(isoOf(to - 1))}
          </text>
        )}
        {rows.map(
          ({ id, owner, depot }) =>
            owner &&
            depot && (
              <line key={id} className="join" x1={x(owner.date)} x2={x(depot.date)} y1={LANES.owner} y2={LANES.depot} />
            ),
        )}
        {drawn.map((entry) => (
          // biome-ignore lint/a11y/useKeyWithClickEvents: the list below reaches every record by keyboard
          <svg
            key={entry.id}
            className="point"
            x={x(entry.date)}
            y={(isLoose(entry) ? OFF_LANE : LANES)[entry.side]}
            onClick={() => onPick(entry)}
          >
            <title>{`${entry.dic} ${entry.documentNumber} ${signed(entry.effect)}, ${date(entry.date)}`}</title>
            <circle className={lit.has(entry.id) ? 'halo' : 'reach'} r={lit.has(entry.id) ? 11 : 6} />
            <Marker status={entry.status} />
          </svg>
        ))}
        {labelsOf(marked, (iso) => share(dayOf(iso) + 0.5)).map(({ side, at, text }) => (
          <text key={side + at} className="strong" x={`${at}%`} y={LABELS[side]} textAnchor="middle">
            {text}
          </text>
        ))}
      </svg>
      <ul className="legend">
        <li>
          <MarkerIcon status="unmatched" />
          {tally('unmatched')} unmatched
        </li>
        {run.accountable && (
          <li>
            <MarkerIcon status="infloat" />
            {tally('infloat')} in flight
          </li>
        )}
        <li>
          <MarkerIcon status="matched" />
          {plural(tally('matched') / 2, 'matched pair')}
        </li>
        <li>
          <MarkerIcon status="never-compared" />
          other records
        </li>
        <li>
          <span className="swatch period" />
          <Term name="Period" />
        </li>
        {run.accountable && (
          <li>
            <span className="swatch window" />
            <Term name="Infloat window" />
          </li>
        )}
      </ul>
    </div>
  );
}
