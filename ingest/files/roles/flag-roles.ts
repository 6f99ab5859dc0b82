import { at } from '@/lib/arrays';
import { isClosed, looseFlag } from '../../common/reading';
import { BY_WORDS } from './column-names';
import { type Draft, rankOf } from './draft';
import { isMostly, labelOf, type Profile } from './profile';

const GBFS_FLAGS = ['installed', 'renting', 'returning'] as const;

function yesShare({ column, filled }: Profile): number {
  const isYes = column.values.map((value) => looseFlag(value, false) === true);
  return column.codes.filter((code) => isYes[code]).length / (filled || 1);
}

const isMostlyYes = (profile: Profile) => profile.share.flag === 1 && yesShare(profile) > 0.6;

/** The statuses other than the commonest that are not known to mean closed, and are not plainly a way of being open. */
function unknownStatuses({ column: { values, codes } }: Profile): unknown[] {
  const uses = new Int32Array(values.length);
  for (const code of codes) if (code > 0) uses[code] = at(uses, code) + 1;
  const usual = uses.indexOf(Math.max(...uses));
  const isOpen = (status: unknown) => /^(open|active|ok|normal|full|empty|in.service)$/i.test(String(status));
  return values.filter((status, code) => code > 0 && code !== usual && !isClosed(status) && !isOpen(status));
}

/** Gives the roles of the columns that say whether a station is in service. */
export function chooseFlags(draft: Draft): void {
  const isFlag = (profile: Profile) => profile.filled === 0 || profile.share.flag >= 0.5;
  for (const field of [...GBFS_FLAGS, 'virtual', 'inStreet'] as const)
    draft.offer(field, draft.named(field).find(isFlag));
  // nextbike lists a bike left in the street as a place, with `bike` set where a station has `spot`.
  if (draft.profiles.some(({ header }) => header === 'spot'))
    draft.offer(
      'inStreet',
      draft.unused.find((each) => each.header === 'bike' && isFlag(each)),
    );
  const statuses = draft.named('status');
  const worded = statuses.filter((each) => isMostly(each, 'words') && !isMostly(each, 'flag'));
  const saysClosed = ({ column }: Profile) => column.values.some(isClosed);
  const known = worded.filter((each) => rankOf(each) < BY_WORDS);
  draft.offer(
    'status',
    known.find(({ distinct }) => distinct > 1) ??
      worded.find(saysClosed) ??
      worded[0] ??
      statuses.find(({ filled }) => filled === 0),
  );
  if (draft.roles.has('renting')) return;
  const status = draft.get('status');
  const unknown = status && status.distinct < 10 ? unknownStatuses(status) : [];
  if (status && unknown.length > 0)
    draft.notes.push(
      `Stations count as open where ${labelOf(status)} is "${unknown.join('" or "')}". If that means closed, change it to CLOSED in the file.`,
    );
  if (status && saysClosed(status)) return;
  // A status of 1 may mean either; but most stations are open most of the time.
  draft.offer(
    'open',
    draft.named('open').find((each) => each.share.flag === 1 && (!status?.filled || isMostlyYes(each))) ??
      statuses.find((each) => (rankOf(each) < BY_WORDS || /service|station/i.test(each.header)) && isMostlyYes(each)),
  );
  draft.offer(
    'closed',
    draft.named('closed').find((each) => each.share.flag === 1),
  );

  const unheaded = draft.unnamed.filter((each) => each.header === '' && isMostlyYes(each));
  const [first, , last] = unheaded;
  if (
    unheaded.length === 3 &&
    first &&
    last?.position === first.position + 2 &&
    GBFS_FLAGS.every((field) => draft.wants(field))
  ) {
    for (const [i, field] of GBFS_FLAGS.entries()) draft.offer(field, unheaded[i]);
    draft.notes.push(
      'Three columns of yes and no are taken for installed, renting and returning, in the order of GBFS.',
    );
    return;
  }
  for (const each of unheaded.filter(({ distinct }) => distinct > 1))
    draft.notes.push(
      `The yes and no in ${labelOf(each)} are left out. If no means closed, say --column open=${each.position + 1}.`,
    );
}
