/** Map.groupBy, which Node 20 lacks. */
export function groupBy<T, K>(values: Iterable<T>, keyOf: (value: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const value of values) {
    const key = keyOf(value);
    const group = groups.get(key);
    if (group) group.push(value);
    else groups.set(key, [value]);
  }
  return groups;
}

export function* inGroupsOf<T>(values: readonly T[], size: number): Generator<T[]> {
  for (let at = 0; at < values.length; at += size) yield values.slice(at, at + size);
}

// A call takes only some 100,000 arguments. These two stand in for spreading a list that has no bound.

export function pushAll<T>(list: T[], more: Iterable<T>): void {
  for (const value of more) list.push(value);
}

/** As with `Math.max`, that of none is minus infinity. */
export const highest = (values: readonly number[]): number =>
  values.reduce((most, value) => Math.max(most, value), Number.NEGATIVE_INFINITY);

export type Counts<Key extends string | number = string> = Partial<Record<Key, number>>;

export function increment<Key extends string | number>(counts: Counts<Key>, key: Key): void {
  counts[key] = (counts[key] ?? 0) + 1;
}

export function sum<T>(values: Iterable<T>, amountOf: (value: T) => number): number {
  let total = 0;
  for (const value of values) total += amountOf(value);
  return total;
}

/** Beyond this many amounts, `subsetsAddingTo` tries only the first few and the last few of them. */
const MOST_COMBINED = 10;

/** The choices of `values`, in their order, whose amounts add up to `total`. The smallest choices come first. */
export function subsetsAddingTo<T>(values: readonly T[], amountOf: (value: T) => number, total: number): T[][] {
  const choices: T[][] = [];
  if (values.length <= MOST_COMBINED) {
    for (let choice = 0; choice < 2 ** values.length; choice++) {
      const chosen = values.filter((_, at) => choice & (1 << at));
      if (sum(chosen, amountOf) === total) choices.push(chosen);
    }
    return choices.sort((a, b) => a.length - b.length);
  }
  const whole = sum(values, amountOf);
  let before = 0;
  for (let at = 0; at <= values.length && choices.length < MOST_COMBINED; at++) {
    if (before === total) choices.push(values.slice(0, at));
    if (whole - before === total && at > 0 && at < values.length) choices.push(values.slice(at));
    if (at < values.length) before += amountOf(values[at] as T);
  }
  return choices.sort((a, b) => a.length - b.length);
}

/** By code unit, as PostgreSQL's C collation sorts, whatever the locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function plural(count: number, one: string, many = `${one}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${count === 1 ? one : many}`;
}

export const signed = (quantity: number): string => (quantity > 0 ? `+${quantity}` : String(quantity));
