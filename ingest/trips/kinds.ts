import { isBlank, looseFlag, looseText } from '../common/reading';
import { isMostly, type Profile } from '../files/roles/profile';
import { spaced, speaksOf } from './headers';

const LONGEST_LABEL = 60;
/** A column with more values than this tells riders or bikes apart, not kinds of them. */
const MOST_KINDS = 60;

const labelIn = (value: unknown) => (isBlank(value) ? undefined : looseText(value)?.slice(0, LONGEST_LABEL));

/** A 1 means yes only under a header that asks; under "user type" it is a code of the operator's. */
const flagIn = (value: unknown, header: string, topic: 'isMember' | 'electric') =>
  speaksOf(header, topic) && !isBlank(value) ? looseFlag(value, false) : undefined;

const CASUAL =
  /casual|customer|walk ?up|non ?member|(?<!\d\d )day|24 ?h|single|occasion|ocasion|guest|touris|visitor|pay as|비회원|일일|1回|都度/;
const MEMBER = /member|subscri|annu[ae]l|anual|month|mensu|year|365|regist|abon|정기|회원|月額/;

/** "member" or "casual" where the operator's word means one of them, and otherwise that word. */
export function riderOf(value: unknown, header: string): string | undefined {
  const isMember = flagIn(value, header, 'isMember');
  if (isMember !== undefined) return isMember ? 'member' : 'casual';
  const label = labelIn(value);
  const text = spaced(label ?? '');
  return CASUAL.test(text) ? 'casual' : MEMBER.test(text) ? 'member' : label;
}

/** "classic" or "electric" likewise. */
export function bikeOf(value: unknown, header: string): string | undefined {
  const isElectric = flagIn(value, header, 'electric');
  if (isElectric !== undefined) return isElectric ? 'electric' : 'classic';
  const label = labelIn(value);
  const text = spaced(label ?? '');
  if (/scooter/.test(text)) return label;
  if (/el[ea][ckt]t?r| e ?bike|pedelec| efit |электр|電|电|전기/.test(text)) return 'electric';
  return /classi|clasic|docked|standard|mech?an|iconic|regular|normal|механ|一般|일반/.test(text) ? 'classic' : label;
}

const holdsOnly = ({ column, distinct }: Profile, words: RegExp) =>
  distinct > 0 && column.values.slice(1).every((value) => words.test(String(value).trim()));

export const findRider = (profiles: Profile[]) =>
  profiles.find((each) => speaksOf(each.header, 'rider') && each.distinct <= MOST_KINDS) ??
  profiles.find((each) => holdsOnly(each, /^(member|casual|subscriber|customer)$/i));

export const findBike = (profiles: Profile[]) =>
  profiles.find((each) => speaksOf(each.header, 'bike') && each.distinct <= MOST_KINDS) ??
  profiles.find((each) => speaksOf(each.header, 'electric') && isMostly(each, 'flag')) ??
  profiles.find((each) => holdsOnly(each, /^(classic|electric|docked)([ _]bike)?$/i));
