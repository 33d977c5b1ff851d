import type { BatchReader } from '../batch-reader.ts';
import { Fault } from '../fault.ts';
import type { Chunks } from '../file/bytes.ts';
import { decodeText } from '../file/encoding.ts';
import { piecesOf, wholeLines } from '../file/line-ends.ts';
import { type Header, readHeader, TITLE_ROWS } from './header.ts';
import { type Damage, Row } from './row.ts';
import { Splitter } from './splitter.ts';
import { isBlankCell, TableReader } from './table.ts';

const DELIMITERS = [',', ';', '\t', '|'];

/** A row that may be the header, if the file has this delimiter. */
export interface DelimitedHeader {
  delimiter: string;
  line: number;
  cells: string[];
}

export function headerCandidates(head: string): DelimitedHeader[] {
  const candidates: DelimitedHeader[] = [];
  for (const delimiter of DELIMITERS.filter((delimiter) => head.includes(delimiter))) {
    let rows = 0;
    const splitter = new Splitter(delimiter, (cells, line, broken) => {
      if (rows > TITLE_ROWS || cells.every(isBlankCell)) return;
      rows++;
      if (cells.length > 1 && broken === null) candidates.push({ delimiter, line, cells });
    });
    splitter.write(`${head}\n`);
    splitter.end();
  }
  return candidates.sort((a, b) => a.line - b.line);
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

export async function readDelimited(chunks: Chunks, found: DelimitedHeader, batch: BatchReader): Promise<void> {
  const { delimiter } = found;
  // A delimiter at the end of the header opens no column, and must not make room for a row with a cell too many.
  const names = found.cells.slice(0, found.cells.findLastIndex((cell) => !isBlankCell(cell)) + 1);
  const header = readHeader(names, batch.options.kind);
  const table = new TableReader(batch);
  table.checkHeader(header);
  table.conventions.commaDelimited = delimiter === ',';
  const splitter = new Splitter(delimiter, (cells, line, broken) => {
    if (line === found.line) splitter.width = names.length;
    if (line <= found.line || (cells.length === 1 && cells[0] === '\x1a')) batch.skip();
    else if (!table.isFiller(cells, header)) {
      table.add(new Row(line, cells, header, damageOf(cells, header, broken, delimiter)));
    }
  });
  for await (const lines of wholeLines(chunks)) {
    for (const piece of piecesOf(lines)) splitter.write(await decodeText(piece, batch));
    await batch.sink.drain();
  }
  splitter.end();
  table.finish();
}
