import { BY_WORDS, type ColumnField } from './column-names';
import { type Draft, fieldOf, rankOf } from './draft';
import { type Concept, wordsOf } from './header-words';
import { flagValueOf, isMostly, labelOf, numberAt, type Profile } from './profile';
import { BALANCED, countChanges, imbalance, type Steps, shareWhere, sumAt } from './relations';

const says = ({ header }: Profile, ...concepts: Concept[]) => concepts.some((each) => wordsOf(header).has(each));

/** "Docks" or "places" may be the free ones or all of them. */
const isVague = (profile: Profile) => says(profile, 'dock') && !says(profile, 'free', 'available');

const whichIsWhich = (a: Profile, b: Profile) =>
  new Error(
    `${labelOf(a)} and ${labelOf(b)} are bikes and free docks, but nothing shows which is which; say --column bicycles=${flagValueOf(a)} or --column bicycles=${flagValueOf(b)}`,
  );

/** Chooses the columns of bikes, free docks and the other counts. `steps` go from row to row of each station. */
export class CountRoles {
  constructor(
    private readonly draft: Draft,
    private readonly steps: Steps,
  ) {}

  /** Throws where two columns are bikes and free docks, and nothing shows which is which. */
  choose(): void {
    const { draft } = this;
    for (const field of ['capacity', 'ebikes', 'mechanical', 'disabledBicycles', 'disabledLocks'] as const)
      draft.offer(field, this.named(field)[0]);
    const docks = this.named('locks').sort((a, b) => Number(isVague(a)) - Number(isVague(b)));
    draft.offer(
      'locks',
      docks.find((each) => !isVague(each)),
    );
    if (draft.wants('bicycles')) this.bikesByHeader();
    for (const each of docks.filter(isVague)) draft.offer(this.isCapacity(each) ? 'capacity' : 'locks', each);
    if (draft.wants('bicycles')) this.bikesByValues();
    const bikes = draft.roles.get('bicycles');
    if (!bikes) return;
    if (draft.wants('locks')) draft.offer('locks', this.complementOf(bikes) ?? this.bareFreeDocks());
    this.checkDocks(bikes);
    if (!draft.isGiven('bicycles')) {
      this.addEbikes();
      this.addOtherDocks();
      this.addOtherBikes();
    }
    if (draft.wants('capacity')) draft.offer('capacity', this.capacityByValues());
  }

  /** The unused counts that change at a station. */
  get moving(): Profile[] {
    return this.unclaimed.filter((each) => countChanges(each, this.steps) > 0);
  }

  /** The unused columns that could be counts of bikes or docks. */
  get unclaimed(): Profile[] {
    const isOpen = (each: Profile) =>
      [undefined, 'open', 'station', 'locks'].includes(fieldOf(each)) && !says(each, 'derived', 'id');
    return this.draft.unused.filter((each) => isMostly(each, 'count') && isOpen(each));
  }

  private named(field: ColumnField): Profile[] {
    const fits = (each: Profile) =>
      rankOf(each) < BY_WORDS
        ? each.filled === 0 || each.share.number > 0
        : isMostly(each, 'number') && each.max < 1e5 && (field !== 'capacity' || each.max > 0);
    const named = this.draft.named(field).filter(fits);
    return [...named.filter(({ filled }) => filled > 0), ...named.filter(({ filled }) => filled === 0)];
  }

  /** A header may call the free docks the capacity, or the other way round; the values tell. */
  private checkDocks(bikes: Profile[]): void {
    const { draft, steps } = this;
    const [capacity, locks] = [draft.get('capacity'), draft.get('locks')];
    const changes = Math.max(...bikes.map((each) => countChanges(each, steps)));
    const balances = (each: Profile) => changes >= 20 && imbalance(bikes, [each], steps) <= BALANCED / 2;
    if (capacity && !draft.isGiven('capacity') && draft.wants('locks') && balances(capacity)) {
      draft.roles.delete('capacity');
      draft.give('locks', capacity);
    }
    if (!locks || draft.isGiven('locks') || balances(locks)) return;
    const better = [...this.named('locks'), ...this.moving].find(balances);
    if (better) draft.give('locks', better);
  }

  private bikesByHeader(): void {
    const { draft, steps } = this;
    const named = this.named('bicycles');
    const locks = draft.roles.get('locks');
    // One that stands still while the others move is the size of the station.
    const moves = Math.max(0, ...[...named, ...(locks ?? [])].map((each) => countChanges(each, steps)));
    const [best, ...others] = named.filter((each) => moves < 20 || countChanges(each, steps) > 0);
    if (!best) {
      const parts = [draft.get('mechanical'), draft.get('ebikes')].flatMap((each) => each ?? []);
      if (parts.length === 2 || (parts.length === 1 && this.moving.length === 0)) draft.give('bicycles', ...parts);
      return;
    }
    const opposite = others.find((each) => moves >= 20 && imbalance([best], [each], steps) <= BALANCED / 2);
    if (opposite && rankOf(best) >= BY_WORDS && !locks) throw whichIsWhich(best, opposite);
    const tier = (each: Profile) => Math.floor(rankOf(each) / 100);
    // Nested records may have the same count for a part of a station and for the whole.
    const isRival = (each: Profile) =>
      rankOf(best) >= BY_WORDS ? tier(each) === tier(best) : best.header.includes('.') && rankOf(each) === rankOf(best);
    const rivals = [best, ...others.filter(isRival)];
    const balance = (each: Profile) => (locks ? imbalance([each], locks, steps) : 1);
    const whole = rivals.find((a) => rivals.every((b) => shareWhere(a, b, (x, y) => x < y) === 0));
    const balanced = rivals.find((each) => balance(each) < 0.1);
    const chosen = rankOf(best) < BY_WORDS ? (whole ?? best) : rivals.length === 1 ? best : (balanced ?? whole);
    if (!chosen)
      throw new Error(
        `${rivals.map(labelOf).join(' and ')} all count bikes; name one, or their sum as in --column bicycles=${rivals.map(flagValueOf).join('+')}`,
      );
    draft.give('bicycles', chosen);
  }

  private isCapacity(docks: Profile): boolean {
    const { draft, steps } = this;
    const bikes = draft.get('bicycles');
    const isStill = countChanges(docks, steps) <= steps.length / 500;
    if (!bikes) return isStill && (steps.length === 0 || this.moving.length > 0 || steps.length > 20);
    const holdsThem = shareWhere(bikes, docks, (a, b) => a <= b);
    if (steps.length === 0) return draft.rowCount >= 20 && holdsThem > 0.97;
    const changes = countChanges(bikes, steps);
    return (
      countChanges(docks, steps) <= changes / 20 && holdsThem > 0.7 && changes >= (rankOf(docks) < BY_WORDS ? 5 : 1)
    );
  }

  /** The unused column that gains what these lose. */
  private complementOf(counts: Profile[]): Profile | undefined {
    const changes = Math.max(...counts.map((each) => countChanges(each, this.steps)));
    const capacity = this.draft.get('capacity');
    if (changes === 0) {
      const fills = (each: Profile) =>
        capacity && shareWhere(each, capacity, (x, all, row) => x > 0 && x + sumAt(counts, row) === all) > 0.5;
      return this.unclaimed.find(fills);
    }
    const [best] = this.moving
      .map((profile) => ({ profile, left: imbalance(counts, [profile], this.steps) }))
      .sort((a, b) => a.left - b.left);
    return best && best.left <= (changes < 5 ? 0 : BALANCED) ? best.profile : undefined;
  }

  /** Beside the bikes, "free" or "empty" alone is said of docks. */
  private bareFreeDocks(): Profile | undefined {
    const bikes = this.draft.roles.get('bicycles') ?? [];
    const isUntested = bikes.every((each) => countChanges(each, this.steps) < 5);
    return isUntested ? this.unclaimed.find((each) => says(each, 'free') && each.max > 1) : undefined;
  }

  private bikesByValues(): void {
    const { draft, steps } = this;
    const locks = draft.roles.get('locks');
    const bare = (concept: Concept) => this.unclaimed.filter((each) => says(each, concept) && each.max > 1);
    const [taken, available] = [bare('taken'), bare('available')];
    const hinted = taken.length === 1 ? taken[0] : available.length === 1 ? available[0] : undefined;
    draft.offer('bicycles', (locks && this.complementOf(locks)) ?? hinted);
    if (draft.roles.has('bicycles') || locks) return;

    const counts = this.moving.slice(0, 12);
    const [pair] = counts
      .flatMap((a, i) => counts.slice(i + 1).map((b) => ({ a, b, left: imbalance([a], [b], steps) })))
      .filter(({ left }) => left <= BALANCED)
      .sort((x, y) => countChanges(y.a, steps) * (1 - y.left) - countChanges(x.a, steps) * (1 - x.left));
    if (!pair) return;
    const { a, b } = pair;
    const partOf = (whole: Profile, other: Profile) =>
      counts.find((each) => each !== whole && this.isPartOf(each, whole, other));
    const [ofA, ofB] = [partOf(a, b), partOf(b, a)];
    const part = ofA && ofB ? undefined : (ofA ?? ofB);
    if (!part) throw whichIsWhich(a, b);
    draft.give('bicycles', ofA ? a : b);
    draft.offer('locks', ofA ? b : a);
    draft.notes.push(
      `The bikes are taken from ${draft.label('bicycles')}, as ${labelOf(part)} counts a part of them, like e-bikes. --column bicycles= overrides it.`,
    );
    if (counts.filter((each) => each !== (ofA ? a : b) && this.isPartOf(each, ofA ? a : b, ofA ? b : a)).length === 1)
      draft.offer('ebikes', part);
  }

  /** Bikes come in kinds, and docks do not: so a count that stays within one of the two, and moves with it, marks the bikes. */
  private isPartOf(part: Profile, whole: Profile, other: Profile): boolean {
    if (
      part.max < 2 ||
      shareWhere(part, whole, (x, y) => x > y) > 0.005 ||
      shareWhere(part, other, (x, y) => x > y) < 0.002
    )
      return false;
    const change = (profile: Profile, [before, row]: Steps[number]) =>
      numberAt(profile, row) - numberAt(profile, before);
    const moves = this.steps.filter((step) => change(part, step));
    return (
      moves.length >= 20 &&
      moves.filter((step) => change(part, step) * change(whole, step) > 0).length > moves.length * 0.7
    );
  }

  /** Whether the free docks move with the sum of these and one more column, far better than with these alone. */
  private fillsDocks(bikes: Profile[], more: Profile): boolean {
    const { draft, steps } = this;
    const locks = draft.roles.get('locks');
    if (!locks || countChanges(more, steps) < 10) return false;
    const left = imbalance(bikes, locks, steps);
    // Broken bikes blur the sum, so less is asked of a column whose header agrees.
    const isNamed = says(more, 'bike', 'electric', 'dock');
    return left > 0.05 && imbalance([...bikes, more], locks, steps) < left * (isNamed ? 0.7 : 1 / 3);
  }

  /** Some sources count e-bikes apart from "bikes". Then they outnumber them at times, or the docks move with their sum. */
  private addEbikes(): void {
    const { draft } = this;
    const [bikes, second] = draft.roles.get('bicycles') ?? [];
    const ebikes = draft.get('ebikes');
    if (!bikes || second || !ebikes || bikes === ebikes) return;
    const outnumbers = shareWhere(ebikes, bikes, (x, y) => x > y);
    if (!this.fillsDocks([bikes], ebikes) && (outnumbers < 0.05 || outnumbers * draft.rowCount < 3)) return;
    draft.give('bicycles', bikes, ebikes);
    draft.notes.push(
      `${labelOf(bikes)} leaves out the e-bikes, so ${labelOf(ebikes)} is added to it. --column bicycles=${flagValueOf(bikes)} prevents that.`,
    );
  }

  /** Docks that charge may be counted apart from the others. */
  private addOtherDocks(): void {
    const { draft } = this;
    const [bikes, locks] = [draft.roles.get('bicycles') ?? [], draft.roles.get('locks')];
    if (!locks || draft.isGiven('locks')) return;
    const isApart = (each: Profile) =>
      each.max > 0 && locks.every((other) => shareWhere(each, other, (x, y) => x > 0 && y > 0) === 0);
    const more = this.unclaimed
      .filter((each) => says(each, 'dock') && says(each, 'free', 'available'))
      .find((each) => this.fillsDocks(bikes, each) || (says(each, 'electric') && isApart(each)));
    if (more) draft.give('locks', ...locks, more);
  }

  /** Another kind of bike, such as one with a child's seat, shows in the docks that it fills. */
  private addOtherBikes(): void {
    const { draft } = this;
    const bikes = draft.roles.get('bicycles') ?? [];
    const kind = [...this.named('ebikes'), ...this.named('bicycles')].find((each) => this.fillsDocks(bikes, each));
    const isWhole = bikes.length === 1 && bikes.every((each) => rankOf(each) < BY_WORDS);
    if (kind && !isWhole) {
      draft.give('bicycles', ...bikes, kind);
      if (fieldOf(kind) === 'ebikes' && !draft.isGiven('ebikes') && draft.roles.has('ebikes'))
        draft.give('ebikes', ...(draft.roles.get('ebikes') ?? []), kind);
      return;
    }
    const rest = isWhole ? undefined : this.moving.find((each) => this.fillsDocks(bikes, each));
    if (!rest) return;
    const [sum, other] = [bikes.map(flagValueOf).join('+'), flagValueOf(rest)];
    throw new Error(
      `${labelOf(rest)} fills docks as ${draft.label('bicycles')} does; say --column bicycles=${sum}+${other} if those bikes can be rented, or --column bicycles=${sum} if not`,
    );
  }

  private capacityByValues(): Profile | undefined {
    const [bikes, locks] = [this.draft.roles.get('bicycles') ?? [], this.draft.get('locks')];
    const isStill = (each: Profile) => countChanges(each, this.steps) <= this.steps.length / 100;
    const isSum = (each: Profile) =>
      locks &&
      shareWhere(each, locks, (all, free, row) => all > 0 && Math.abs(all - free - sumAt(bikes, row)) <= all / 10) >
        0.7;
    const isTotal = (each: Profile) =>
      says(each, 'total') && this.steps.length > 0 && !each.header.startsWith('outer.');
    return this.unclaimed.find((each) => isStill(each) && (isSum(each) || isTotal(each)));
  }
}
