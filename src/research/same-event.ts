import { shareOf } from '../infloat/back-out.ts';
import { areOtherDeliveries, type ComparedLeg, offLoadedOn } from '../infloat/legs.ts';
import { groupBy, sum } from '../records/collections.ts';
import { otherSide } from '../records/sides.ts';

// Finds unmatched records of the two sides that are one event, keyed in two ways (E-024P 5a(1), 5c(2)).

/** Which legs may make up an event. Legs of one class never pair with each other. */
type ClassOf = (leg: ComparedLeg) => string;

/** How alike the line items of two records must be for them to be one event. The stricter is tried first. */
export const LIKENESSES = ['same-contract-line', 'any-line-item'] as const;
export type Likeness = (typeof LIKENESSES)[number];

/** A line item's last two characters name a subline. */
const contractLineOf = (leg: ComparedLeg): string => leg.lineItem.slice(0, 4);
const documentOf = (leg: ComparedLeg): string => leg.transaction.documentNumber;
/** A document with more unpaired records than this is not searched for lots, which keeps the search bounded. */
const MOST_LOTS = 10;

const isTwoDeliveries = ([a, b, lot]: readonly ComparedLeg[]): boolean =>
  Boolean(a && b && !lot && areOtherDeliveries(a, b));

/** The last four characters are a serial, and its neighbours are other documents, not slips of the hand. */
function areConsecutive(a: string, b: string): boolean {
  if (a.slice(0, -4) !== b.slice(0, -4)) return false;
  const [x, y] = [a.slice(-4), b.slice(-4)];
  const radix = /^\d+$/.test(x + y) ? 10 : 36;
  return /^[0-9A-Z]+$/.test(x + y) && Math.abs(Number.parseInt(x, radix) - Number.parseInt(y, radix)) === 1;
}

/** Two document numbers share one of these if they differ in one character, or by two neighbours swapped. */
function slipsOf(document: string): string[] {
  const slips: string[] = [];
  for (let i = 0; i < document.length; i++) {
    const head = document.slice(0, i);
    slips.push(`${head}\0${document.slice(i + 1)}`);
    const [a, b] = [document.charAt(i), document.charAt(i + 1)];
    if (b && a !== b) slips.push(`${head}\x01${a < b ? a + b : b + a}${document.slice(i + 2)}`);
  }
  return slips;
}

class EventFinder {
  readonly events: ComparedLeg[][] = [];
  private readonly used = new Set<ComparedLeg>();

  constructor(
    private readonly classOf: ClassOf,
    private readonly partnerClassOf: ClassOf,
  ) {}

  free(legs: readonly ComparedLeg[]): ComparedLeg[] {
    return legs.filter((leg) => !this.used.has(leg));
  }

  /** The whole document comes to the same total on both sides. */
  sameTotal(legs: ComparedLeg[]): void {
    const classes = new Set(legs.map(this.classOf));
    if (sum(legs, shareOf) === 0 && legs.some((leg) => classes.has(this.partnerClassOf(leg)))) this.take(legs);
  }

  /** One record each, under another suffix, line item or DIC. */
  sameEffect(legs: ComparedLeg[]): void {
    const waiting = groupBy(legs.toReversed(), (leg) => `${this.classOf(leg)} ${leg.effect}`);
    for (const leg of legs) {
      const partner = this.used.has(leg)
        ? undefined
        : this.pop(waiting.get(`${this.partnerClassOf(leg)} ${leg.effect}`));
      if (partner) this.take([leg, partner]);
    }
  }

  /** One record on one side, and several lots that add up to it on the other. */
  lots(legs: ComparedLeg[]): void {
    if (legs.length > MOST_LOTS) return;
    for (const whole of legs) {
      if (this.used.has(whole)) continue;
      const candidates = this.free(legs).filter((leg) => this.classOf(leg) === this.partnerClassOf(whole));
      for (let choice = 1; choice < 2 ** candidates.length; choice++) {
        const chosen = candidates.filter((_, i) => choice & (1 << i));
        if (sum(chosen, (leg) => leg.effect) !== whole.effect) continue;
        this.take([whole, ...chosen]);
        break;
      }
    }
  }

  /** Equal effects whose document numbers are one slip apart. */
  slips(legs: ComparedLeg[]): void {
    const byClass = groupBy(legs, this.classOf);
    for (const [name, seekers] of byClass) {
      const partnerClass = this.partnerClassOf(seekers[0] as ComparedLeg);
      const candidates = byClass.get(partnerClass);
      if (!candidates || name > partnerClass) continue;
      const byDocument = groupBy(candidates.toReversed(), documentOf);
      const bySlip = new Map<string, string[]>();
      for (const document of byDocument.keys()) {
        for (const slip of slipsOf(document)) bySlip.set(slip, [...(bySlip.get(slip) ?? []), document]);
      }
      for (const leg of seekers) {
        const own = documentOf(leg);
        const near = slipsOf(own).flatMap((slip) => bySlip.get(slip) ?? []);
        const document = near.find((other) => byDocument.get(other)?.length && !areConsecutive(own, other));
        const partner = document === undefined ? undefined : this.pop(byDocument.get(document));
        if (partner) this.take([leg, partner]);
      }
    }
  }

  private pop(stack: ComparedLeg[] | undefined): ComparedLeg | undefined {
    let leg = stack?.pop();
    while (leg && this.used.has(leg)) leg = stack?.pop();
    return leg;
  }

  private take(event: ComparedLeg[]): void {
    for (const leg of event) this.used.add(leg);
    this.events.push(event);
  }
}

/** Groups of legs that are one event. With `infloat`, only those that have one side in the window and one outside. */
export function findEvents(
  legs: readonly ComparedLeg[],
  likeness: Likeness,
  infloat?: ReadonlySet<ComparedLeg>,
): ComparedLeg[][] {
  if (legs.every((leg) => leg.side === legs[0]?.side)) return [];
  // With no line items, the stricter search has already found all that there is.
  if (likeness === 'any-line-item' && legs.every((leg) => !leg.lineItem)) return [];
  const finder = new EventFinder(
    (leg) => `${leg.side} ${infloat?.has(leg)}`,
    (leg) => `${otherSide(leg.side)} ${infloat && !infloat.has(leg)}`,
  );
  // A blank is no document, so two blanks are no evidence.
  const numbered = legs.filter(documentOf);
  const groups =
    likeness === 'same-contract-line'
      ? [...groupBy(numbered, contractLineOf).values()]
      : [...groupBy(numbered, offLoadedOn).values(), numbered];
  for (const alike of groups) {
    for (const document of groupBy(finder.free(alike), documentOf).values()) {
      if (document.length < 2) continue;
      finder.sameTotal(document);
      finder.sameEffect(finder.free(document));
      finder.sameTotal(finder.free(document));
      finder.lots(finder.free(document));
    }
    for (const equals of groupBy(finder.free(alike), (leg) => leg.effect).values()) finder.slips(equals);
  }
  return likeness === 'same-contract-line' ? finder.events : finder.events.filter((event) => !isTwoDeliveries(event));
}
