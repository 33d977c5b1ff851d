import type { Schemas } from '../../api/client.ts';
import { date, plural } from '../../lib/format.ts';

export type Proof = NonNullable<Schemas['Run']['proof']>;

export interface Verdict {
  tone: 'good' | 'info' | 'warn';
  title: string;
  text: string;
}

export const sidesOf = ({ owner, depot }: Proof): (Schemas['SideProof'] & { name: string })[] => [
  { name: 'Owner', ...owner },
  ...(depot ? [{ name: 'Depot', ...depot }] : []),
];

function afterBreak({ policy, held }: Proof, isPreview: boolean): string {
  if (policy === 'warn') return 'Policy is only to warn, so those lines are adjusted all the same.';
  if (held === 0) return 'Those lines were released, and so are adjusted.';
  return isPreview
    ? 'Mend the files and run it again, or release the held lines.'
    : 'It was posted with the held lines left unadjusted.';
}

/** Whether a run's inputs are proven. It never claims more than was tested. */
export function verdictOf(proof: Proof | null, isPreview: boolean): Verdict {
  const untested = { tone: 'info', title: 'The inputs were not tested' } as const;
  if (!proof) return { ...untested, text: 'An earlier release of qlr made this run, and took its files on trust.' };
  if (proof.policy === 'off')
    return { ...untested, text: 'Policy had proof turned off for this run, so its files were taken on trust.' };

  const sides = sidesOf(proof);
  const tested = Math.max(...sides.map((side) => side.tested));
  const unproven = Math.max(...sides.map((side) => side.unproven));
  if (sides.some(({ broken }) => broken > 0)) {
    const text = `Some balances do not follow from their opening and the history since. ${afterBreak(proof, isPreview)}`;
    return { tone: 'warn', title: 'The inputs are not proven', text };
  }
  if (tested + unproven === 0)
    return {
      tone: 'info',
      title: 'Nothing needed proof',
      text: 'Only lines that would be adjusted are tested, and there are none.',
    };
  if (tested === 0) {
    const why = proof.opening
      ? 'No line that is adjusted has an opening balance'
      : 'This is a first run, with no earlier balances to open from';
    const text = `${why}, so ${plural(unproven, 'line is', 'lines are')} adjusted on trust.`;
    return { tone: 'info', title: 'The inputs could not be proven', text };
  }
  if (unproven > 0) {
    const text = 'Every balance that has an opening rolls forward. Those with none are taken on trust.';
    return { tone: 'info', title: 'The inputs are partly proven', text };
  }
  const whose = proof.depot ? "both sides' balances follow" : "the owner's balance follows";
  const text = `On every line that is adjusted, ${whose} from the opening and the history since.`;
  return { tone: 'good', title: 'The inputs are proven', text };
}

export function describeOpening({ source, cutoff }: NonNullable<Proof['opening']>): string {
  const whence = {
    'posted-run': 'as posted by',
    'loaded-balances': 'as loaded for that cutoff, which has no posted run',
    'previous-folder': "from the previous cycle's folder",
  };
  return `The opening is the balances of ${date(cutoff)}, ${whence[source]}`;
}
