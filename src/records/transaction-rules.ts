/** A row of the transaction table. The first row that fits a transaction applies. */
export interface TransactionRule {
  /** `_` stands for any last character. */
  dic: string;
  /** Limits the row to these advice codes. */
  advice?: string[] | undefined;
  effect: 'increase' | 'decrease' | 'transfer' | 'none';
  /** `dic` for its own DIC, a name shared with the DICs that it matches, or null when it is never compared. */
  matchAs: string | null;
  matchLineItem?: boolean | undefined;
}

function rows(dics: string, effect: TransactionRule['effect'], matchAs: string | null, more = {}): TransactionRule[] {
  return dics.split(' ').map((dic) => ({ dic, effect, matchAs, ...more }));
}

export const DEFAULT_TRANSACTIONS: TransactionRule[] = [
  ...rows('D8B D8D D6U', 'increase', null),
  ...rows('D9B D9D', 'decrease', null),
  ...rows('DAD', 'none', null),
  ...rows('A0_ AO_ D7_', 'decrease', null, { advice: ['8D', '8E'] }),
  ...rows('D4_', 'increase', 'dic', { matchLineItem: true }),
  ...rows('D6_ D8_', 'increase', 'dic'),
  ...rows('D9_', 'decrease', 'dic'),
  ...rows('D7_ A5_ ARA ARK', 'decrease', 'issue'),
  ...rows('A6_ AG6 ARB ARL', 'increase', 'issue'),
  ...rows('DAC', 'transfer', 'dic'),
];

/** What each DIC does to a balance, and whether it is compared. */
export class TransactionRules {
  private readonly byDic = new Map<string, TransactionRule[]>();

  constructor(private readonly rules: readonly TransactionRule[]) {}

  /** Whether every transaction with this DIC has a row, whatever its advice code. */
  alwaysKnows(dic: string): boolean {
    return this.rulesFor(dic).some((rule) => !rule.advice);
  }

  compares(dic: string): boolean {
    return this.rulesFor(dic).find((rule) => !rule.advice)?.matchAs != null;
  }

  ruleFor({ dic, advice }: { dic: string; advice: string }): TransactionRule | undefined {
    for (const rule of this.rulesFor(dic)) if (!rule.advice || rule.advice.includes(advice)) return rule;
    return undefined;
  }

  private rulesFor(dic: string): TransactionRule[] {
    let rules = this.byDic.get(dic);
    if (!rules) {
      rules = this.rules.filter((rule) => rule.dic === dic || rule.dic === `${dic.slice(0, 2)}_`);
      this.byDic.set(dic, rules);
    }
    return rules;
  }
}
