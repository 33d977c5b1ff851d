const SIGNATURES: [RegExp, string][] = [
  [/^%PDF/, 'a PDF document'],
  [/^\uFFFD+\p{Cc}\u0871\p{Cc}/u, 'an old .xls workbook, or one with a password'],
  [/^(.PNG|GIF8|.{4,6}(JFIF|Exif))/s, 'a picture'],
  [/^PAR1/, 'a Parquet file'],
  [/^SQLite format/, 'an SQLite database'],
  [/^(BZh|.7zXZ|7z\uFFFD|Rar!|\(\uFFFD\/\uFFFD)/, 'an archive of a kind other than gzip'],
  [/^.{257}ustar/s, 'a tar archive'],
  [/^\s*<(!doctype html|html|table)/i, 'a web page'],
  [/^\s*<[?a-z]/i, 'XML'],
  [/^ISA\W/, 'X12 whose ISA segment is damaged'],
  [/^(GS|ST)\*/, 'X12 without its ISA segment'],
  [/^\s*$/, 'nothing but blanks for its first 64 KiB'],
];

/** Names a file that is none of the forms we read. Null for ordinary text. */
export function foreignFormat(head: string): string | null {
  const known = SIGNATURES.find(([signature]) => signature.test(head));
  if (known) return known[1];
  const unreadable = head.replace(/[\s\P{Cc}]/gu, '').length;
  return unreadable > head.length / 20 ? 'binary data' : null;
}
