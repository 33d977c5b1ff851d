import type { Schemas } from '../../api/client.ts';
import { monthName } from '../../lib/format.ts';
import type { Values } from '../../ui/fields.tsx';

type Policy = Schemas['Policy'];
type Paths<Tree> = {
  [Key in keyof Tree & string]: NonNullable<Tree[Key]> extends unknown[]
    ? Key
    : NonNullable<Tree[Key]> extends object
      ? `${Key}.${Paths<NonNullable<Tree[Key]>>}`
      : Key;
}[keyof Tree & string];
export type PolicyPath = Paths<Policy>;

export interface PolicyField {
  label: string;
  hint?: string;
  choices?: Record<string, string>;
}

const numbered = (names: string[], first: number): Record<string, string> =>
  Object.fromEntries(names.map((name, index) => [index + first, name]));
const WEEKS = numbered(['First', 'Second', 'Third', 'Fourth'], 1);

export const SECTIONS: { title: string; about: string; fields: Partial<Record<PolicyPath, PolicyField>> }[] = [
  {
    title: 'Reconciliation',
    about: 'How lines are compared, and when a run warns.',
    fields: {
      proof: {
        label: 'Lines that do not roll forward',
        hint: 'A held line is adjusted only if released',
        choices: { hold: 'Hold them', warn: 'Warn, and adjust them', off: 'Do not test' },
      },
      infloatDays: { label: 'Infloat window, days', hint: 'The cutoff included' },
      lookbackCycles: { label: 'Cycles searched for causes' },
      lossWarningPercent: { label: 'Warn of losses or gains above, %', hint: "Of the owner's value" },
      'accuracyGoals.dla': { label: 'Goal for DLA depots, %' },
      'accuracyGoals.service': { label: 'Goal for Service depots, %' },
      inventoryRequestValue: { label: 'Request an inventory above, $', hint: 'Activities that are not accountable' },
      discrepancyValue: { label: 'List on F-024B above, $' },
      validConditions: { label: 'Valid condition codes', hint: 'Capitals written together, such as ABFHL' },
      matchEarlierPeriods: {
        label: 'Match earlier periods',
        hint: 'Does not back out a transaction whose twin lies before the period',
      },
    },
  },
  {
    title: 'Research',
    about: 'What goes on F-024D. The manual gives no figures for these, so the defaults are assumed.',
    fields: {
      'mandatoryResearch.value': { label: 'Mandatory above, $' },
      'mandatoryResearch.valueWithVariance': { label: 'With a variance, above, $' },
      'mandatoryResearch.variancePercent': { label: 'That variance, %' },
      'mandatoryResearch.pilferableValue': { label: 'Pilferable items above, $' },
      'mandatoryResearch.classifiedCodes': { label: 'Classified security codes' },
      'mandatoryResearch.sensitiveCodes': { label: 'Sensitive security codes' },
      'mandatoryResearch.pilferableCodes': { label: 'Pilferable security codes' },
      samplePercent: { label: 'Sample, %' },
      researchDays: { label: 'Days to research a case' },
    },
  },
  {
    title: 'Inventories',
    about:
      "Time limits, and what a quarter's schedule takes. The manual gives no formula for the priority, so its weights are assumed.",
    fields: {
      'inventories.noticeDays': { label: "Days from a monitor's request to its cutoff", hint: 'At least' },
      'inventories.completeLapseDays': { label: 'Days until a complete inventory lapses', hint: 'From its cutoff' },
      'inventories.scheduledPercent': {
        label: 'Scheduled by priority, %',
        hint: "Of a depot's other items, each quarter",
      },
      'inventories.priority.months': { label: 'Weight of months since a count' },
      'inventories.priority.value': { label: 'Weight of value on hand' },
      'inventories.priority.traffic': { label: 'Weight of traffic' },
      'inventories.priority.errors': { label: 'Weight of errors found by runs' },
    },
  },
  {
    title: 'Calendar',
    about: 'When cutoffs fall, and how long each step may take.',
    fields: {
      'calendar.weekday': {
        label: 'Cutoff day',
        choices: numbered(['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'], 0),
      },
      'calendar.accountableWeek': { label: 'Week, accountable activities', choices: WEEKS },
      'calendar.otherWeek': { label: 'Week, other activities', choices: WEEKS },
      'calendar.fullMonth': {
        label: 'Month of the full DDS run',
        choices: numbered(
          Array.from({ length: 12 }, (_, index) => monthName(index + 1)),
          1,
        ),
      },
      'calendar.dueDays': { label: 'Days for DZH to arrive' },
      'calendar.inventoryLeadDays': { label: "Days to an inventory's cutoff" },
      'calendar.inventoryLapseDays': { label: 'Days until a request lapses' },
      'calendar.months.dla': { label: 'DLA, not accountable' },
      'calendar.months.army': { label: 'Army' },
      'calendar.months.navy': { label: 'Navy' },
      'calendar.months.air-force': { label: 'Air Force' },
      'calendar.months.marine-corps': { label: 'Marine Corps' },
    },
  },
];

type Tree = Record<string, unknown>;

export const valueAt = (policy: Policy, path: string): unknown =>
  path.split('.').reduce<unknown>((tree, key) => (tree as Tree)[key], policy);

/** Reads a field as the same type as the value that it replaces. */
function typed(values: Values, path: string, was: unknown): unknown {
  if (Array.isArray(was)) return values.all(path).map(Number);
  if (typeof was === 'boolean') return values.checked(path);
  return typeof was === 'number' ? values.number(path) : (values.text(path) ?? '');
}

/** Only what differs from the policy, nested as the service takes it. */
export function changesOf(policy: Policy, paths: string[], values: Values): Tree {
  const changes: Tree = {};
  for (const path of paths) {
    const was = valueAt(policy, path);
    const value = typed(values, path, was);
    if (String(value) === String(was)) continue;
    const keys = path.split('.');
    let tree = changes;
    for (const key of keys.slice(0, -1)) {
      tree[key] ??= {};
      tree = tree[key] as Tree;
    }
    tree[keys.at(-1) as string] = value;
  }
  return changes;
}
