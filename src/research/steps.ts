import { isReceipt } from '../infloat/legs.ts';
import { plural, signed } from '../records/collections.ts';
import type { Cause, Evidence, ExplainedFinding, Finding, Line } from '../records/result.ts';
import { type Contracts, contractOf, type DueInEvidence, describeDuplicate, isOpen, weighReceipt } from './dues-in.ts';
import { isMisplaced, type Opposite } from './opposites.ts';

// E-024P section 5 in plain words: what each cause means, and what to do about it.

type Kind = 'receipt' | 'issue' | 'inventory adjustment' | 'condition transfer' | 'transaction';
type Advice = Pick<ExplainedFinding, 'summary' | 'steps' | 'reference'>;

interface FindingFacts {
  kind: Kind;
  /** The transaction that the finding is about, as a noun phrase. */
  subject: string;
  first: Evidence;
  twin: Evidence | undefined;
  earlier: Evidence | undefined;
  /** The step that takes the finding's quantity out of the adjustment. */
  reverse: string;
}

export function kindOf(dic: string): Kind {
  if (isReceipt(dic)) return 'receipt';
  if (/^(D7|A5|A6|AG6|AR)/.test(dic)) return 'issue';
  if (/^(DAC|D8C|D9C)/.test(dic)) return 'condition transfer';
  return /^D[89]/.test(dic) ? 'inventory adjustment' : 'transaction';
}

const units = (quantity: number): string => plural(Math.abs(quantity), 'unit');
const FREEZE = "Freeze the depot's balance, so that nothing is issued while the two entries are apart.";
const LIFT = 'Lift the freeze.';
const NOTHING = ['Nothing to post: this did not cause the adjustment.'];

function missingAtOwner({ kind, subject, first, reverse }: FindingFacts): Advice {
  const summary = `The depot posted ${subject} on ${first.date}. The owner has no record of it.`;
  if (kind === 'receipt') {
    const check =
      'Check the deleted violations. If the receipt is not ours (direct vendor delivery, or another owner), ask the depot to reverse it instead.';
    return {
      summary,
      reference: '5a(2), 5c(1)',
      steps: [check, FREEZE, `Post the receipt as ${first.dic}.`, reverse, LIFT],
    };
  }
  if (kind === 'issue') {
    const ask =
      'Ask the emergency supply operations center (ESOC) whether the requisition was called in; if so, they enter it.';
    const post = 'Otherwise post it yourself with action code 7, so that no second release order goes to the depot.';
    return { summary, reference: '5d(2)', steps: [ask, post, reverse] };
  }
  const post = `Post it as ${first.dic}, exactly as the depot has it and outside the infloat window. No freeze is needed unless it would leave too little on hand.`;
  return { summary, reference: kind === 'inventory adjustment' ? '2f(3)' : '2e, 5a(3)', steps: [post, reverse] };
}

function missingAtDepot({ kind, subject, first, reverse }: FindingFacts): Advice {
  const summary = `The owner posted ${subject} on ${first.date}. The depot has no record of it.`;
  if (kind === 'receipt') {
    const steps = [
      'Ask the depot whether the receipt is valid.',
      "If it is, freeze the depot's balance, reverse the owner's receipt, have the depot post it so that it reaches both records, and lift the freeze.",
      "If it is not, reverse the owner's receipt.",
      reverse,
    ];
    return { summary, reference: '5b(2)', steps };
  }
  if (kind === 'issue') {
    const steps = [
      'Check the requisition history: did a release order (A5_) go to the depot, and is a cancellation pending?',
      'If a cancellation is pending, enter an AG6 with status BQ. Otherwise have the depot re-enter its reject or take the requisition by phone, as a post-post entry if it has already shipped.',
      `Once that is posted: ${reverse.charAt(0).toLowerCase()}${reverse.slice(1)}`,
    ];
    return { summary, reference: '5e(3)', steps };
  }
  const ask = "Ask the depot whether it happened. Either the depot posts it, or the owner's transaction is reversed.";
  return { summary, reference: '2f(4)', steps: [ask, reverse] };
}

function latePosting({ kind, subject, first, twin, earlier, reverse }: FindingFacts): Advice {
  const posted = `The ${first.side} posted ${subject} on ${first.date}, but the ${twin?.side} had posted it on ${twin?.date}, before this period.`;
  const reference = kind === 'receipt' ? '5b(1)' : first.side === 'depot' ? '5d(1)' : '5e(1), 5e(2)';
  if (!earlier) {
    const find = `Find the adjustment made after ${twin?.date} for this transaction, and reverse that part of it.`;
    return { summary: `${posted} The history held shows no adjustment for it.`, reference, steps: [find, reverse] };
  }
  const name = `${earlier.dic} ${earlier.documentNumber} of ${earlier.date}`;
  const steps = [reverse, `Take the same quantity out of ${name}. Together the two are a wash.`];
  return { summary: `${posted} ${name} has already allowed for it.`, reference, steps };
}

const ADVICE: Record<Exclude<Cause, 'unexplained'>, (facts: FindingFacts) => Advice> = {
  'correction-in-infloat': ({ subject, first, twin, reverse }) => ({
    summary: `The ${first.side} posted ${subject} in the infloat window, so it was backed out. It was not in flight: ${twin ? `the ${twin.side} posted it on ${twin.date}` : 'a correction in the ledger made it'}.`,
    reference: '2e(3), 5b(1)(c)',
    steps: [reverse, 'Post nothing else.'],
  }),
  'settled-earlier': ({ subject, twin }) => ({
    summary: `Both sides have ${subject}. It shows only because the ${twin?.side} posted it on ${twin?.date}, before the period.`,
    reference: '2b',
    steps: NOTHING,
  }),
  'corrected-earlier': ({ subject, first }) => ({
    summary: `The ${first.side} posted ${subject} on ${first.date} as part of a correction, and the adjustment that went with it was reversed.`,
    reference: '2e rule 1',
    steps: NOTHING,
  }),
  'late-posting': latePosting,
  'already-posted': ({ subject, first, twin, reverse }) => ({
    summary: `The ${first.side} posted ${subject} on ${first.date}. The ${twin?.side} has since posted it too, dated ${twin?.date}${twin?.key === first.key ? '' : ', but keyed in another way'}.`,
    reference: '5a rule',
    steps: [reverse, 'Do not post the transaction again.'],
  }),
  violated: ({ subject, first, reverse }) => ({
    summary: `The depot posted ${subject} on ${first.date}. It reached the owner but is held in the violation file.`,
    reference: '2d, 5a(2)',
    steps: [
      'Correct and re-enter the violation. If the transaction is not ours, ask the depot to reverse it instead.',
      reverse,
    ],
  }),
  'same-transaction': ({ subject, first, twin }) => ({
    summary:
      twin?.key === first.key
        ? `Both sides posted ${subject} in the period. The ${twin.side}'s record of it arrived after the run.`
        : `Both sides have ${subject}, keyed in different ways.`,
    reference: '5a(1), 5c(2)(a)',
    steps: NOTHING,
  }),
  'rekeyed-in-infloat': ({ subject, reverse }) => ({
    summary: `Both sides have ${subject}, but one keyed it differently inside the infloat window, so that entry was backed out.`,
    reference: '2e(5), 5c(2)(b)',
    steps: [reverse, 'Post nothing else: both sides have the transaction.'],
  }),
  'missing-at-owner': missingAtOwner,
  'missing-at-depot': missingAtDepot,
};

const NOT_POSTED = 'There is no adjustment to reverse: none is posted for condition L.';

/** 5g: an inventory adjustment cannot be posted in condition L. `contract` is what the due-in file says, if it can tell. */
function litigationSteps(dic: string, contract: DueInEvidence | undefined): string[] {
  const names = [...new Set(contract?.duesIn.filter(isOpen).map(({ documentNumber }) => documentNumber))].join(' or ');
  const first = !contract
    ? 'Find the contract number, asking the depot if need be, and see whether the contract is still open.'
    : contract.open
      ? `The due-in file shows an open contract: ${names}.`
      : 'The due-in file shows no open contract. Find the contract number, asking the depot if need be.';
  const ifOpen =
    'have the depot reverse the D8A and post a D4S in condition L, then delete the violation that the reversal makes.';
  const ifClosed =
    'post a D8A in condition J under that contract and transfer the quantity to L by DAC, outside the infloat window.';
  const gain = !contract
    ? [`If it is open, ${ifOpen}`, `If it is not, ${ifClosed}`]
    : [`So ${contract.open ? ifOpen : ifClosed}`];
  const loss = [
    contract?.open === false
      ? 'Ask the depot whether the loss is real. If not, it reverses the D9A; delete the violation that follows.'
      : 'Ask the depot whether the loss is real. If not, or if the receipt was overstated, it reverses the D9A (and that part of the receipt); delete the violation that follows.',
    "If the loss is real, transfer the quantity from L to A by DAC under the contract number, and post a D9A in condition A with the depot's document number.",
  ];
  return [first, ...(dic === 'D8A' ? gain : loss), NOT_POSTED];
}

export const isInventoryAdjustment = (dic: string): boolean => /^D[89]A$/.test(dic);

export const needsLitigationSteps = (line: Line, finding: Finding): boolean =>
  line.outcome === 'litigation' &&
  finding.cause === 'missing-at-owner' &&
  isInventoryAdjustment(finding.evidence[0]?.dic ?? '');

function describeSplit({ ownerBreak, depotBreak, atOpening }: NonNullable<Finding['split']>): string {
  return ` Of that, ${signed(ownerBreak)} is the owner's break, ${signed(depotBreak)} is the depot's, and ${signed(atOpening)} was already there at the opening.`;
}

function unexplainedAdvice(line: Line, { quantity, split }: Finding): Advice {
  if (line.outcome === 'invalid-condition') {
    const summary = `The depot reports ${units(quantity)} in a condition code that does not exist.`;
    return { summary, reference: '', steps: ['Ask the depot to correct the condition code. Nothing was posted.'] };
  }
  const steps = [
    "Ask the depot for its full history of this line, and compare it with the owner's from the last time they agreed.",
    'Check the deleted violations.',
    'If no cause is found, the adjustment stands. Close the case as unexplained.',
  ];
  const summary = `No transaction held accounts for ${units(quantity)} of the difference.${split ? describeSplit(split) : ''}`;
  return { summary, reference: '5', steps };
}

function reversalStep(line: Line, quantity: number): string {
  if (line.outcome === 'litigation') return NOT_POSTED;
  const [own, other] = line.adjustment > 0 ? ['D8B', 'D9B'] : ['D9B', 'D8B'];
  if (quantity * line.adjustment < 0)
    return `Post a further ${own} for ${units(quantity)}: this part has the other sign.`;
  const excess = Math.abs(quantity) - Math.abs(line.adjustment);
  const offset = line.offset ? ', and the offsetting D8B with the part that it covers' : '';
  if (excess <= 0) return `Reverse ${units(quantity)} of the ${own}${offset}.`;
  return `Reverse what stands of the ${own}${offset}, and post a ${other} for the rest of the ${units(quantity)}.`;
}

/** What the due-in file says of a finding. `isOpenFinding` is false once a correction has resolved it. */
export function dueInOf(
  line: Line,
  finding: Finding,
  isOpenFinding: boolean,
  contracts: Contracts,
): DueInEvidence | undefined {
  const [first] = finding.evidence;
  if (!first) return undefined;
  if (needsLitigationSteps(line, finding)) return contractOf(first, contracts);
  return weighReceipt(first, isOpenFinding && finding.cause === 'missing-at-owner', contracts);
}

export function explainFinding(line: Line, finding: Finding, dueIn?: DueInEvidence): ExplainedFinding {
  const { cause, quantity, evidence } = finding;
  const first = evidence[0];
  if (cause === 'unexplained' || !first) return { ...finding, ...unexplainedAdvice(line, finding) };
  const kind = kindOf(first.dic);
  const advice = ADVICE[cause]({
    kind,
    subject: `${kind} ${first.dic} ${first.documentNumber} (${signed(first.effect)})`,
    first,
    twin: evidence.find((record) => record.role === 'twin'),
    earlier: evidence.find((record) => record.role === 'earlier-adjustment'),
    reverse: reversalStep(line, quantity),
  });
  if (dueIn?.suspectedDuplicate) {
    const ask =
      'Ask the depot for the shipping papers. If it posted one delivery twice, have it reverse the second, and post nothing.';
    const summary = `${advice.summary} ${describeDuplicate(dueIn, first.effect)}`;
    return { ...finding, ...advice, summary, steps: [ask, ...advice.steps] };
  }
  if (!needsLitigationSteps(line, finding)) return { ...finding, ...advice };
  return { ...finding, summary: advice.summary, reference: '5f, 5g', steps: litigationSteps(first.dic, dueIn) };
}

/** A finding's advice, where it and one in another condition are the two ends of one event. */
export function explainOpposite(own: ExplainedFinding, { condition, finding }: Opposite): Omit<Advice, 'reference'> {
  const other = `Condition ${condition} differs by ${signed(finding.quantity)}`;
  if (own.cause === 'unexplained') {
    const name =
      'Ask both sides for a condition transfer of this size. If one of them made it, name the DAC as the cause.';
    return {
      summary: `${other}, so one side has probably moved the stock. ${own.summary}`,
      steps: [name, ...own.steps],
    };
  }
  if (!isMisplaced(own, finding))
    return {
      summary: `This shows in condition ${condition} too, as ${signed(finding.quantity)}. ${own.summary}`,
      steps: own.steps,
    };
  return {
    summary: `${other}, because the two sides posted one document in different conditions. ${own.summary}`,
    steps: [
      'Ask the depot which condition is right.',
      "If its own is, resolve both lines together: the owner's record is moved, and both adjustments are reversed.",
      "If the owner's is, have the depot transfer the stock by DAC, and close the case.",
    ],
  };
}

export function explainLine(line: Line): Line<ExplainedFinding> {
  return { ...line, findings: line.findings.map((finding) => explainFinding(line, finding)) };
}
