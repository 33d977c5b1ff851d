import { signed } from '../records/collections.ts';
import { fieldsOf } from '../records/owner-record.ts';
import { otherSide } from '../records/sides.ts';
import { isInventoryAdjustment, kindOf } from '../research/steps.ts';
import type { Sighting, WatchCause } from './sightings.ts';

// E-024P section 5, for a transaction that no run has adjusted for yet. There is nothing to reverse, so one step mends it.

type Advised = Pick<
  Sighting,
  'side' | 'dic' | 'documentNumber' | 'effect' | 'date' | 'image' | 'condition' | 'cause' | 'twinDate'
>;

/** Why qlr cannot write the owner's record for a transaction that is missing there. */
export function whyByHand(item: Advised): string | undefined {
  if (item.condition === 'L' && isInventoryAdjustment(item.dic))
    return 'An inventory adjustment cannot be posted in condition L. Put it right by hand, as E-024P 5g says.';
  return fieldsOf(item).quantity === null ? 'Its quantity does not fit one record. Post it by hand.' : undefined;
}

function sendingStep({ dic }: Advised): string {
  if (kindOf(dic) === 'receipt')
    return 'Send it to the owner. If the receipt is not ours, ask the depot to reverse it instead.';
  if (kindOf(dic) === 'issue')
    return 'Send it to the owner, unless the emergency supply operations center is about to enter it.';
  return 'Send it to the owner.';
}

const ADVICE: Record<WatchCause, (item: Advised) => [what: string, nextStep: string]> = {
  'missing-at-owner': (item) => ['The owner has no record of it.', whyByHand(item) ?? sendingStep(item)],
  'missing-at-depot': () => [
    'The depot has no record of it.',
    'Ask the depot whether it happened. Either the depot posts it, or the owner reverses it.',
  ],
  violated: () => ['It reached the owner, but is held in the violation file.', 'Correct and re-enter the violation.'],
  'late-posting': ({ side, twinDate }) => [
    `The ${otherSide(side)} had posted it on ${twinDate}, before this period.`,
    'Resolve its finding in the run that adjusted for it. Otherwise the next run adjusts the line back.',
  ],
  'already-posted': ({ side, twinDate }) => [
    `The ${otherSide(side)} has since posted it too, on ${twinDate}.`,
    'Nothing: both sides have it.',
  ],
};

export function adviceOn(item: Advised): { summary: string; nextStep: string } {
  const { side, dic, documentNumber, effect, date, cause } = item;
  const [what, nextStep] = ADVICE[cause](item);
  return {
    summary: `The ${side} posted ${kindOf(dic)} ${dic} ${documentNumber} (${signed(effect)}) on ${date}. ${what}`,
    nextStep,
  };
}
