import { ChevronsUpDown } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { useMe } from '../../api/session.ts';
import { date, dayOf, isoOf, plural, shortDate, signed } from '../../lib/format.ts';
import { explainDic } from '../../lib/supply-codes.ts';
import { Dic, InList } from '../../ui/codes.tsx';
import { Ruler } from '../../ui/ruler.tsx';
import { Source } from './sources.tsx';
import { MarkerIcon } from './strip.tsx';
import {
  BANDS,
  type Band,
  type Entry,
  entriesOf,
  folded,
  isLoose,
  type Line,
  type Row,
  type Timeline,
} from './timeline.ts';

/** With more rows than this in the period, the matched ones are folded away. */
const FEW_ROWS = 10;

interface Props {
  line: Line;
  timeline: Timeline;
  everything: boolean;
  lit: Set<string>;
  /** The id of the record whose 80 columns are shown. */
  picked: string | undefined;
  onPick(entry: Entry): void;
}

function absence(entry: Entry, compared: boolean): string {
  const other = entry.side === 'owner' ? 'depot' : 'owner';
  if (entry.status === 'unmatched') return `No match at the ${other}`;
  if (entry.status === 'infloat') return compared ? 'In flight: backed out' : 'In flight';
  if (entry.status === 'never-compared') return 'Never compared';
  if (entry.status === 'unknown-dic') return 'Unknown DIC: no effect';
  return entry.note ?? '';
}

function Record({ entry, line, timeline, lit, picked, onPick }: Props & { entry: Entry }): ReactNode {
  const button = useRef<HTMLButtonElement>(null);
  const open = picked === entry.id;
  useEffect(() => {
    if (open) button.current?.closest('tr')?.scrollIntoView({ block: 'nearest' });
  }, [open]);
  return (
    <div className={`entry ${entry.status}${lit.has(entry.id) ? ' lit' : ''}`}>
      <time dateTime={entry.date} title={date(entry.date)}>
        {shortDate(entry.date)}
      </time>
      <Dic dic={entry.dic} />
      <button ref={button} type="button" className="document" aria-expanded={open} onClick={() => onPick(entry)}>
        {entry.documentNumber || 'No document'}
      </button>
      <span className="effect">{signed(entry.effect)}</span>
      {timeline.citing
        .get(entry.id)
        ?.slice(0, 1)
        .map((finding) => (
          <span key={finding.id} className="numeral">
            <span className="unseen">Finding </span>
            {line.findings.indexOf(finding) + 1}
          </span>
        ))}
    </div>
  );
}

function Pair({ row, ...props }: Props & { row: Row }): ReactNode {
  const entries = entriesOf(row);
  const first = entries[0] as Entry;
  const open = entries.find(({ id }) => id === props.picked);
  const side = (entry: Entry | undefined): ReactNode =>
    entry ? (
      <Record entry={entry} {...props} />
    ) : (
      <div className={`absent ${first.status}`}>{absence(first, props.line.arithmetic.historiesCompared)}</div>
    );
  return (
    <>
      <tr className="pair">
        <td>{side(row.owner)}</td>
        <td className={`joint ${first.status}`}>
          {first.status === 'matched' ? <span className="unseen">Matched</span> : <MarkerIcon status={first.status} />}
        </td>
        <td>{side(row.depot)}</td>
      </tr>
      {open && (
        <tr>
          <td colSpan={3} className="opened">
            <p>
              <strong>The {open.side}'s record</strong> of {date(open.date)}. {explainDic(open.dic) ?? 'Unknown DIC'}.{' '}
              {open.note}
            </p>
            <Ruler record={open.image} />
            <Source line={props.line} entry={open} />
          </td>
        </tr>
      )}
    </>
  );
}

function headingOf(band: Band, run: Line['run']): [string, string] {
  const beforeWindow = run.accountable ? isoOf(dayOf(run.windowStart) - 1) : run.cutoff;
  return {
    before: ['Before the period', 'searched for causes, not matched'],
    period: ['Period', `${shortDate(run.periodStart)} – ${date(beforeWindow)}`],
    window: ['Infloat window', `${shortDate(run.windowStart)} – ${date(run.cutoff)}, the cutoff`],
    after: ['After the cutoff', 'not in the balances'],
  }[band] as [string, string];
}

export function Histories(props: Props): ReactNode {
  const { line, timeline, everything, picked } = props;
  const { owner } = useMe();
  const [unfolded, setUnfolded] = useState<ReadonlySet<string>>(new Set());
  const inPeriod = (band: Band): boolean => band === 'period' || band === 'window';
  const few = timeline.rows.filter(({ band }) => inPeriod(band)).length <= FEW_ROWS;
  const matters = (row: Row): boolean =>
    everything ||
    unfolded.has(row.id) ||
    (few && inPeriod(row.band)) ||
    entriesOf(row).some((entry) => isLoose(entry) || timeline.citing.has(entry.id) || entry.id === picked);

  return (
    <InList value={true}>
      <table className="histories">
        <thead>
          <tr>
            <th scope="col">Owner · {owner}</th>
            <th scope="col" className="joint-head">
              <span className="unseen">Match</span>
            </th>
            <th scope="col">Depot · {line.run.ric}</th>
          </tr>
        </thead>
        {BANDS.map((band) => {
          const rows = timeline.rows.filter((row) => row.band === band);
          if (rows.length === 0 && (!inPeriod(band) || (band === 'window' && !line.run.accountable))) return null;
          const [name, when] = headingOf(band, line.run);
          return (
            <tbody key={band} className={band}>
              <tr>
                <th colSpan={3} scope="rowgroup">
                  {name}{' '}
                  <span>
                    {when}
                    {rows.length === 0 && ' · no transactions'}
                  </span>
                </th>
              </tr>
              {folded(rows, matters, inPeriod(band) ? 3 : 2).map((stretch) => {
                if (!stretch.fold) return <Pair key={stretch.row.id} row={stretch.row} {...props} />;
                const ids = stretch.rows.map(({ id }) => id);
                const pairs = stretch.rows.filter((row) => row.owner && row.depot).length;
                const others = ids.length - pairs;
                const parts = [pairs && plural(pairs, 'matched pair'), others && plural(others, 'other record')];
                return (
                  <tr key={`fold-${ids[0]}`}>
                    <td colSpan={3} className="fold">
                      <button type="button" onClick={() => setUnfolded(new Set([...unfolded, ...ids]))}>
                        <ChevronsUpDown aria-hidden />
                        Show {parts.filter(Boolean).join(' and ')}
                      </button>
                    </td>
                  </tr>
                );
              })}
            </tbody>
          );
        })}
      </table>
    </InList>
  );
}
