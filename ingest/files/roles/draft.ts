import { at } from '@/lib/arrays';
import { type ColumnField, meaningOf } from './column-names';
import { findColumns, type Overrides } from './overrides';
import { labelOf, type Profile } from './profile';

/** What is known of a table besides its cells. */
export interface Hints {
  overrides: Overrides;
  /** The city's time zone, where it is known. */
  zone?: string;
  /** Whether a station list, or the system, has a station of this id. */
  isStation?(id: string): boolean;
  /** Set for a file that was given as a station list. */
  isList?: boolean;
}

export const rankOf = ({ header }: Profile) => meaningOf(header)?.rank ?? Number.POSITIVE_INFINITY;
export const fieldOf = ({ header }: Profile) => meaningOf(header)?.field;

/** The roles of a table's columns, while they are being chosen. */
export class Draft {
  /** Most fields have one column. Bikes may be the sum of several, and a station's id may be joined from several. */
  readonly roles = new Map<ColumnField, Profile[]>();
  /** What the user should know of the choice. */
  readonly notes: string[] = [];
  /** Columns that have been seen to be something that is not needed, such as a second time. */
  readonly spare = new Set<Profile>();
  readonly rowCount: number;

  constructor(
    readonly profiles: Profile[],
    readonly hints: Hints,
  ) {
    this.rowCount = profiles[0]?.column.codes.length ?? 0;
    const headers = profiles.map(({ header }) => header);
    for (const [field, wanted] of hints.overrides) {
      const positions = wanted === '' ? undefined : findColumns(headers, wanted);
      if (positions) this.give(field, ...positions.map((position) => at(profiles, position)));
    }
  }

  get(field: ColumnField): Profile | undefined {
    return this.roles.get(field)?.[0];
  }

  /** Whether the field has no column yet, and the user has not left it out. */
  wants(field: ColumnField): boolean {
    return !this.roles.has(field) && this.hints.overrides.get(field) !== '';
  }

  /** Whether the user named the field's column. */
  isGiven(field: ColumnField): boolean {
    const wanted = this.hints.overrides.get(field);
    return (
      !!wanted &&
      findColumns(
        this.profiles.map(({ header }) => header),
        wanted,
      ) !== undefined
    );
  }

  give(field: ColumnField, ...profiles: Profile[]): void {
    this.roles.set(field, profiles);
  }

  /** Gives the field this column, if there is one and the field wants it. */
  offer(field: ColumnField, profile: Profile | undefined): void {
    if (profile && this.wants(field)) this.give(field, profile);
  }

  /** The columns that have no role yet. */
  get unused(): Profile[] {
    const taken = new Set([...this.roles.values()].flat());
    return this.profiles.filter((profile) => !taken.has(profile) && !this.spare.has(profile));
  }

  /** The unused columns whose headers suggest one of these fields, likeliest first. */
  named(...fields: ColumnField[]): Profile[] {
    return this.unused
      .filter((profile) => fields.some((field) => field === fieldOf(profile)))
      .sort((a, b) => rankOf(a) - rankOf(b));
  }

  /** The unused columns whose headers suggest nothing, and which hold something. */
  get unnamed(): Profile[] {
    return this.unused.filter((profile) => fieldOf(profile) === undefined && profile.filled > 0);
  }

  label(field: ColumnField): string {
    return (this.roles.get(field) ?? []).map(labelOf).join(' + ');
  }
}
