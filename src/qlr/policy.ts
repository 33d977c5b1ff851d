import * as z from 'zod';
import { VALID_CONDITIONS } from '../records/model.ts';
import { toCents, toDecimal } from '../records/money.ts';
import { refusal } from '../records/refusal.ts';
import { DEFAULT_TRANSACTIONS } from '../records/transaction-rules.ts';
import { DEFAULT_ERROR_CLASSES } from './error-classes.ts';

export const dollars = z
  .string()
  .regex(/^\d{1,13}(\.\d\d?)?$/, 'must be dollars and cents, such as 2500.00')
  .describe('Dollars, as a decimal string');
const percentage = z.number().min(0).max(100);
const variance = z.number().min(0).max(1_000_000);
const days = z.int().min(1).max(366);
const codes = z.string().regex(/^[!-`{-~]{0,64}$/, 'must be upper-case codes written together, such as JMN');
const month = z.int().min(1).max(12);
export const monthsSchema = z.array(month).min(1).max(12);
const week = z.int().min(1).max(4);

export const PROOF_POLICIES = ['hold', 'warn', 'off'] as const;

export const policySchema = z.strictObject({
  infloatDays: z.int().min(1).max(28).describe('The length of the infloat window, the cutoff included'),
  matchEarlierPeriods: z.boolean(),
  // Optional, so that a whole policy written for release 0.2.0 is still one.
  proof: z.enum(PROOF_POLICIES).optional().describe('What becomes of a line that does not roll forward'),
  lookbackCycles: z.int().min(3).max(60).describe('How many cycles before the period are searched for causes'),
  samplePercent: percentage,
  mandatoryResearch: z.strictObject({
    value: dollars,
    valueWithVariance: dollars,
    variancePercent: variance,
    classifiedCodes: codes,
    sensitiveCodes: codes,
    pilferableCodes: codes,
    pilferableValue: dollars,
  }),
  varianceRules: z
    .array(
      z.strictObject({
        securityCodes: codes.nullable().describe('Null for any code but U or blank'),
        leastValue: dollars,
        leastVariancePercent: variance,
      }),
    )
    .max(50),
  researchDays: days,
  errorClasses: z
    .array(
      z.strictObject({
        code: z.string().regex(/^[\w-]{1,40}$/, 'must be up to 40 letters, digits and hyphens'),
        name: z.string().trim().min(1).max(100),
      }),
    )
    .min(1)
    .max(100)
    .refine((all) => new Set(all.map(({ code }) => code)).size === all.length, 'must not repeat a code')
    .optional()
    .describe('What a closed case is classified as. The default list is assumed'),
  lossWarningPercent: percentage.describe("A run warns of losses, or of gains, above this share of the owner's value"),
  inventoryRequestValue: dollars,
  // Optional, so that a whole policy written for release 0.3.0 is still one.
  inventories: z
    .strictObject({
      noticeDays: days.describe("From a monitor's request to its cutoff, at least"),
      completeLapseDays: days.describe('From the cutoff of a complete inventory to its cancellation'),
      scheduledPercent: percentage.describe("The share of a depot's other items that a quarter's schedule takes"),
      priority: z
        .strictObject({ months: percentage, value: percentage, traffic: percentage, errors: percentage })
        .describe('The weights in the inventory priority, which is assumed'),
    })
    .optional(),
  // Optional, like `inventories`.
  validConditions: z
    .string()
    .regex(/^[A-Z]{1,26}$/, 'must be capital letters written together, such as ABFHL')
    .optional()
    .describe('The supply condition codes. Any other on a DZH is a Type III error'),
  discrepancyValue: dollars,
  accuracyGoals: z.strictObject({ dla: percentage, service: percentage }),
  calendar: z.strictObject({
    weekday: z.int().min(0).max(6).describe('0 is Sunday'),
    accountableWeek: week,
    otherWeek: week,
    fullMonth: month,
    dueDays: days,
    inventoryLeadDays: days,
    inventoryLapseDays: days,
    months: z.strictObject({
      dla: monthsSchema,
      army: monthsSchema,
      navy: monthsSchema,
      'air-force': monthsSchema,
      'marine-corps': monthsSchema,
    }),
  }),
  transactions: z
    .array(
      z.strictObject({
        dic: z.string().regex(/^[0-9A-Z]{2}[0-9A-Z_]$/, 'must be a DIC, such as D4S or D4_'),
        advice: z.array(z.string().regex(/^[0-9A-Z]{2}$/)).optional(),
        effect: z.enum(['increase', 'decrease', 'transfer', 'none']),
        matchAs: z
          .string()
          .regex(/^[\w-]{1,20}$/)
          .nullable(),
        matchLineItem: z.boolean().optional(),
      }),
    )
    .min(1)
    .max(500),
});

export type Policy = z.infer<typeof policySchema>;

export type InventoryPolicy = NonNullable<Policy['inventories']>;

const DEFAULT_INVENTORIES: InventoryPolicy = {
  noticeDays: 10,
  completeLapseDays: 35,
  scheduledPercent: 8.4,
  priority: { months: 40, value: 25, traffic: 15, errors: 20 },
};

export const inventoryPolicyOf = ({ inventories }: Policy): InventoryPolicy => inventories ?? DEFAULT_INVENTORIES;

export const DEFAULT_POLICY: Policy = {
  infloatDays: 7,
  matchEarlierPeriods: false,
  proof: 'hold',
  lookbackCycles: 3,
  samplePercent: 5,
  mandatoryResearch: {
    value: '16000.00',
    valueWithVariance: '5000.00',
    variancePercent: 25,
    classifiedCodes: 'ABCDEFGHKLST',
    sensitiveCodes: '1234568QR$',
    pilferableCodes: 'IJMNPVWXYZ',
    pilferableValue: '2500.00',
  },
  varianceRules: [{ securityCodes: null, leastValue: '1000.00', leastVariancePercent: 10 }],
  researchDays: 45,
  errorClasses: DEFAULT_ERROR_CLASSES,
  lossWarningPercent: 10,
  inventoryRequestValue: '100.00',
  inventories: DEFAULT_INVENTORIES,
  validConditions: VALID_CONDITIONS,
  discrepancyValue: '2500.00',
  accuracyGoals: { dla: 99, service: 97 },
  calendar: {
    weekday: 2,
    accountableWeek: 2,
    otherWeek: 1,
    fullMonth: 4,
    dueDays: 15,
    inventoryLeadDays: 9,
    inventoryLapseDays: 20,
    months: { dla: [2, 8], army: [2, 8], navy: [5, 11], 'air-force': [3, 9], 'marine-corps': [1, 7] },
  },
  transactions: DEFAULT_TRANSACTIONS,
};

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function merge(base: unknown, changes: unknown): unknown {
  // Dollars are kept as strings, but people type them as numbers.
  if (typeof changes === 'number' && dollars.safeParse(base).success && dollars.safeParse(String(changes)).success) {
    return toDecimal(toCents(String(changes)));
  }
  if (changes === undefined) return base;
  if (!isObject(base) || !isObject(changes)) return changes;
  const merged = Object.entries(changes).map(([key, value]) => [key, merge(base[key], value)]);
  return { ...base, ...Object.fromEntries(merged) };
}

export function describeIssues(error: z.ZodError): string {
  return error.issues.map(({ path, message }) => (path.length ? `${path.join('.')}: ${message}` : message)).join('; ');
}

/** `changes` names only what differs from `base`; a list is replaced whole. */
export function changePolicy(base: Policy, changes: unknown): Policy {
  const parsed = policySchema.safeParse(merge(base, changes ?? {}));
  if (parsed.success) return parsed.data;
  throw refusal('invalid-policy', `The policy is not valid. ${describeIssues(parsed.error)}.`);
}
