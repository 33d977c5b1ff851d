import * as z from 'zod';
import { BREAK_CAUSES } from '../../proof/breaks.ts';
import { PROOF_POLICIES } from '../../qlr/policy.ts';
import type { Proof } from '../../qlr/proof-summary.ts';
import { OPENING_SOURCES } from '../../qlr/terms.ts';
import { day, money } from './common.ts';
import { showsAllOf } from './complete.ts';

const sideRollForward = z
  .object({
    since: day.describe('The cutoff of the opening balance'),
    opening: z.number(),
    history: z.number(),
    notShown: z.number().describe('Records of ours that the owner applied, and that its history does not show'),
    redated: z.number().describe('Receipts with no posting date that were evidently posted after a cutoff'),
    break: z.number(),
    closing: z.number().describe('The sum of the five figures before it'),
  })
  .meta({ id: 'SideRollForward' });

export const rollForward = z
  .object({
    owner: sideRollForward.nullable(),
    depot: sideRollForward.nullable(),
    difference: z.number().describe('The adjustment that the line gets, or would get if it were not held'),
    released: z.literal(true).optional(),
  })
  .meta({ id: 'RollForward', description: 'A side is null where it has no opening, or is not tested' });

const sideProof = z
  .object({
    tested: z.int().describe('Of the lines that would be adjusted, those that had an opening'),
    broken: z.int(),
    unproven: z.int(),
    value: money,
    likelyCause: z.object({ code: z.enum(BREAK_CAUSES), message: z.string() }).nullable(),
  })
  .meta({ id: 'SideProof' });

const releasedLines = z.union([z.literal('all'), z.array(z.object({ nsn: z.string(), condition: z.string() }))]);

export const proof = z
  .object({
    policy: z.enum(PROOF_POLICIES),
    opening: z
      .object({ source: z.enum(OPENING_SOURCES), cutoff: day, runId: z.int().nullable() })
      .nullable()
      .describe('Null on a first run'),
    owner: sideProof,
    depot: sideProof.nullable().describe('Null at an activity that is not accountable'),
    held: z.int(),
    heldValue: money,
    released: z.int(),
    releasedValue: money,
    release: z.object({ lines: releasedLines, reason: z.string() }).nullable(),
    outstanding: z.int().describe('Records sent earlier that the owner has not applied'),
  })
  .meta({ id: 'Proof' });

showsAllOf<Proof>()(proof);
