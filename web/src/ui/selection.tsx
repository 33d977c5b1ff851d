import { type ReactNode, useState } from 'react';
import type { Column } from './table.tsx';

export interface Selection<Row> {
  rows: Row[];
  set(rows: readonly Row[]): void;
  /** The column of boxes to tick, for the rows that are on screen. */
  column(shown: readonly Row[], noun: string): Column<Row>;
}

/** A choice of rows that lasts across pages. `nameOf` tells them apart, and names each one's box. */
export function useSelection<Row>(nameOf: (row: Row) => string): Selection<Row> {
  const [chosen, setChosen] = useState<ReadonlyMap<string, Row>>(new Map());

  function tick(label: string, rows: readonly Row[]): ReactNode {
    const choose = (on: boolean): void => {
      const next = new Map(chosen);
      for (const row of rows) {
        if (on) next.set(nameOf(row), row);
        else next.delete(nameOf(row));
      }
      setChosen(next);
    };
    return (
      <label className="tick">
        <input
          type="checkbox"
          checked={rows.every((row) => chosen.has(nameOf(row)))}
          onChange={({ target }) => choose(target.checked)}
        />
        <span className="unseen">{label}</span>
      </label>
    );
  }

  return {
    rows: [...chosen.values()],
    set: (rows) => setChosen(new Map(rows.map((row) => [nameOf(row), row]))),
    column: (shown, noun) => ({
      header: 'Select',
      heading: tick(`Select every ${noun} on this page`, shown),
      kind: 'choice',
      cell: (row) => tick(`Select ${nameOf(row)}`, [row]),
    }),
  };
}
