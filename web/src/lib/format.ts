import { NSN_LENGTH } from '../../../src/records/layouts.ts';

const MINUS = '−';
const whole = new Intl.NumberFormat('en-US');
const dollars = new Intl.NumberFormat('en-US', { style: 'currency', currency: 'USD' });
const brief = new Intl.NumberFormat('en-US', {
  style: 'currency',
  currency: 'USD',
  notation: 'compact',
  maximumSignificantDigits: 3,
});
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const DAY_MS = 86_400_000;

export const count = (value: number): string => whole.format(value).replace('-', MINUS);
export const signed = (value: number): string => (value > 0 ? `+${count(value)}` : count(value || 0));
export const plural = (value: number, one: string, many = `${one}s`): string =>
  `${count(value)} ${value === 1 ? one : many}`;

/** The decimal string goes to Intl as it is, so no cent is lost to a float. */
export const money = (value: string): string => dollars.format(value as `${number}`).replace('-', MINUS);
export const signedMoney = (value: string): string => (Number(value) > 0 ? `+${money(value)}` : money(value));
export const briefMoney = (value: number): string => brief.format(value).replace('-', MINUS);

const centsOf = (value: string): bigint => BigInt(value.replace('.', ''));

function fromCents(cents: bigint): string {
  const digits = String(cents < 0n ? -cents : cents).padStart(3, '0');
  return `${cents < 0n ? '-' : ''}${digits.slice(0, -2)}.${digits.slice(-2)}`;
}

export const sumMoney = (values: readonly string[]): string =>
  fromCents(values.reduce((total, value) => total + centsOf(value), 0n));
export const times = (price: string, quantity: number): string => fromCents(centsOf(price) * BigInt(quantity));

export const percent = (value: number | null | undefined): string =>
  value === null || value === undefined ? 'No data' : `${value.toFixed(1)}%`;

export const monthName = (month: number): string => MONTHS[month - 1] ?? '';
export const shortDate = (iso: string): string => `${Number(iso.slice(8, 10))} ${monthName(Number(iso.slice(5, 7)))}`;
export const date = (iso: string): string => `${shortDate(iso)} ${iso.slice(0, 4)}`;
export const month = (iso: string): string => `${monthName(Number(iso.slice(5, 7)))} ${iso.slice(0, 4)}`;

/** The service's sentences, with their dates, dollars and signs written as the rest of the page writes them. */
export const prose = (text: string): string =>
  text
    .replace(/\b\d{4}-\d\d-\d\d\b/g, (iso) => date(iso).replaceAll(' ', '\u00a0'))
    .replace(/\$(\d+\.\d\d)\b/g, (_, amount: string) => money(amount))
    .replace(/(?<=[ (])-(?=\d)/g, MINUS);

/** An instant, in the reader's time zone. */
export function moment(iso: string): string {
  const at = new Date(iso);
  return `${at.getDate()} ${MONTHS[at.getMonth()]} ${at.getFullYear()}, ${at.toTimeString().slice(0, 5)}`;
}

export const dayOf = (iso: string): number => Date.parse(iso) / DAY_MS;
export const isoOf = (day: number): string => new Date(day * DAY_MS).toISOString().slice(0, 10);

export function fromToday(iso: string, today: string): string {
  const days = dayOf(iso) - dayOf(today);
  if (days === 0) return 'today';
  return days > 0 ? `in ${plural(days, 'day')}` : `${plural(-days, 'day')} ago`;
}

export const nsn = (text: string): string => text.replace(/^(\d{4})(\d\d)(\w{3})(\w{4})$/, '$1-$2-$3-$4');
export const bareNsn = (text: string): string =>
  text
    .replace(/[^0-9a-z]/gi, '')
    .toUpperCase()
    .slice(0, 15);

/** Blank until all of it has been typed. */
export const wholeNsn = (text: string): string => (bareNsn(text).length >= NSN_LENGTH ? bareNsn(text) : '');

export function bytes(size: number): string {
  if (size < 1000) return `${size} B`;
  return size < 1e6 ? `${Math.round(size / 1000)} kB` : `${(size / 1e6).toFixed(1)} MB`;
}

/** `in-progress` and `newCondition` as words. */
export function words(code: string): string {
  const text = code.replace(/[-.]|(?<=[a-z])(?=[A-Z])/g, ' ').toLowerCase();
  return (text.charAt(0).toUpperCase() + text.slice(1)).replace(/\b(nsn|dic|ric|dzh)\b/gi, (s) => s.toUpperCase());
}

/** A line as the API's addresses name it. */
export const lineParams = ({
  run,
  nsn: stockNumber,
  condition,
}: {
  run: { id: number };
  nsn: string;
  condition: string;
}) => ({
  path: { id: run.id, nsn: stockNumber, condition: condition.trim() || '_' },
});

export const inventoryPath = (id: number): string => `/inventories/${id}`;

export function linePath(runId: number, line: { nsn: string; condition: string }): string {
  return `/runs/${runId}/lines/${line.nsn}/${encodeURIComponent(line.condition.trim() || '_')}`;
}
