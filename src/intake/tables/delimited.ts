import type { BatchReader } from '../batch-reader.ts';
import { Fault } from '../fault.ts';
import type { Chunks } from '../file/bytes.ts';
import { decodeText } from '../file/encoding.ts';
import { piecesOf, wholeLines } from '../file/line-ends.ts';
import { type FoundHeader, TITLE_ROWS, type TopRow } from './find-header.ts';
import { STOCK_NUMBER } from './furniture.ts';
import type { Header } from './header.ts';
import { type Damage, isBlankCell } from './row.ts';
import { Splitter } from './splitter.ts';
import { TableReader } from './table.ts';

const DELIMITERS = [',', ';', '\t', '|'];

/** A file's first rows, if it has this delimiter. */
export interface DelimitedTop {
  delimiter: string;
  rows: TopRow[];
}

/** The rows that are not blank, and are split with certainty. */
export function topsOf(head: string, most = TITLE_ROWS + 2): DelimitedTop[] {
  return DELIMITERS.filter((delimiter) => head.includes(delimiter)).flatMap((delimiter) => {
    const rows: TopRow[] = [];
    const splitter = new Splitter(delimiter, (cells, line, broken) => {
      if (rows.length < most && broken === null && !cells.every(isBlankCell)) rows.push({ line, cells });
    });
    splitter.write(`${head}\n`);
    splitter.end();
    return rows.some(({ cells }) => cells.length > 1) ? { delimiter, rows } : [];
  });
}

function damageOf(cells: string[], header: Header, broken: string | null, delimiter: string): Damage | null {
  const width = header.names.length;
  if (broken !== null) {
    const message = 'A quote is not closed, or text follows it. Close it, and double any quote inside a quoted cell.';
    return { fault: new Fault('bad-quote', message), text: broken };
  }
  const counts = (): string => `The row has ${cells.length} cells and the header ${width}`;
  if (cells.length < header.leastCells) {
    const fault = new Fault('missing-cells', `${counts()}. Put back what is missing.`);
    return { fault, text: cells.join(delimiter) };
  }
  if (cells.length <= width || cells.slice(width).every(isBlankCell)) return null;
  const message = `${counts()}, so its values may have moved. Put quotes around a value that holds the delimiter.`;
  return { fault: new Fault('extra-cells', message), text: cells.join(delimiter) };
}

export async function readDelimited(
  chunks: Chunks,
  delimiter: string,
  found: FoundHeader,
  batch: BatchReader,
): Promise<void> {
  const { header } = found;
  const table = new TableReader(batch);
  table.checkHeader(header);
  table.noteHeader(header, found.line);
  table.conventions.commaDelimited = delimiter === ',';
  const splitter = new Splitter(delimiter, (cells, line, broken, mayHideRows) => {
    if (line >= found.line && line <= found.lastLine) splitter.width = Math.max(splitter.width, cells.length);
    if (line <= found.lastLine) table.layout.noteTitle(cells);
    else if (cells.length === 1 && cells[0] === '\x1a') batch.skip();
    else if (!table.skipsBlank(cells)) table.add(line, cells, header, damageOf(cells, header, broken, delimiter));
    if (mayHideRows && cells.some((cell) => /[\r\n]/.test(cell) && STOCK_NUMBER.test(cell)))
      batch.warn(
        'rows-in-a-cell',
        line,
        'A quoted cell of several lines holds a stock number. If its quote is a stray one, it hides rows',
      );
  });
  for await (const lines of wholeLines(chunks)) {
    for (const piece of piecesOf(lines)) splitter.write(await decodeText(piece, batch));
    await batch.sink.drain();
  }
  splitter.end();
  table.finish();
}
