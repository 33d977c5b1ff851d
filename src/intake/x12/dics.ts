import { CODE_LISTS } from '../../records/x12.ts';
import { codeKey, EMPTY } from '../../x12/segments.ts';
import type { Elements } from './elements.ts';
import type { Profile } from './profile.ts';
import { NONE, nameOf } from './scope.ts';

const [OLD_DIC, LIN, PTD, CONTRACT] = [nameOf('LQ', CODE_LISTS.dic), nameOf('LIN'), nameOf('PTD'), nameOf('CS')];
const DZK = codeKey('DZK');

/** By W1916. */
const ADJUSTMENTS = new Map([
  [codeKey('AJ'), 'D8'],
  [codeKey('AD'), 'D9'],
  [codeKey('DU'), 'DA'],
] as const);

/** By W0506 or W0611. A confirmation has none, since an ARA takes stock away and an ARB gives it back. */
const ORDERS = new Map([
  [codeKey('NA'), 'A5A'],
  [codeKey('NE'), 'A5J'],
  [codeKey('NK'), 'A6A'],
]);

const spelled = new Map<number, string>();

/** One string for each DIC. '' for what is none. */
function spell(key: number): string {
  let dic = spelled.get(key);
  if (dic === undefined) {
    dic = String.fromCharCode(key >> 16, (key >> 8) & 255, key & 255);
    if (!/^[A-Z0-9]{3}$/.test(dic)) return '';
    spelled.set(key, dic);
  }
  return dic;
}

/** The DIC that the set's own codes stand for, if any. */
function implied(elements: Elements, profile: Profile, field: string): string | undefined {
  const { scope } = elements;
  const { code } = scope.rules;
  const from = (dics: Map<number, string>, segment: number, element: number, isAssumed = false): string | undefined => {
    if (segment !== NONE) elements.note(field, segment, element, isAssumed);
    return dics.get(elements.key(segment, element));
  };
  if (code === 867) return from(profile.dics.D7, scope.find(PTD), 1);
  if (code === 527)
    return from(profile.dics[elements.key(scope.find(CONTRACT), 1) === EMPTY ? 'D6' : 'D4'], scope.find(LIN), 1);
  if (code !== 947)
    return from(ORDERS, 1, profile.elementOf('type', scope.rules), code === 945 && profile.isAssumed(945, 'type'));
  const series = ADJUSTMENTS.get(elements.key(scope.record, 16));
  if (series === 'DA') {
    elements.note(field, scope.record, 16);
    return 'DAC';
  }
  const letter = series && profile.dics[series].get(elements.key(scope.record, 1))?.charAt(2);
  return series && from(profile.dics[series], scope.record, 1, profile.isAssumed('reasons', letter ?? ''));
}

/** A transaction's DIC: the one that it gives, or else the one that its codes stand for. '' after a fault. */
export function dicOf(elements: Elements, profile: Profile, field: string): string {
  const { rules, record } = elements.scope;
  const segment = elements.soleSegment(OLD_DIC, 2, field);
  const key = elements.key(segment, 2);
  if (key === EMPTY || key === DZK) {
    const dic = implied(elements, profile, field);
    if (!dic)
      elements.fail('bad-dic', field, `No DIC follows from this ${rules.name}'s codes. Give it as LQ*0 after LM*DF.`);
    return dic ?? '';
  }
  elements.note(field, segment, 2);
  const dic = spell(key);
  // A gain that is called a loss could be either.
  const direction = rules.code === 947 ? ADJUSTMENTS.get(elements.key(record, 16)) : undefined;
  if (direction ? dic.startsWith(direction) : rules.series.some((series) => dic.startsWith(series))) return dic;
  const whose = direction ? `a ${rules.name} whose W1916 is ${elements.text(record, 16)}` : `a ${rules.name}`;
  const series = (direction ? [direction] : rules.series).join(' or ');
  elements.fail(
    'bad-dic',
    field,
    `${elements.quoted(segment, 2)} is no DIC of ${whose}, which starts with ${series}. Correct one of them.`,
  );
  return '';
}
