import { and, between, eq, inArray } from 'drizzle-orm';
import type { Database } from '@/lib/sqlite';
import { dayChanges } from '../schema';
import { digestDays, digestParts } from './cache-schema';

export type DigestLabel = typeof digestDays.$inferSelect;

export interface PackedDigest {
  label: DigestLabel;
  parts: Map<string, Buffer>;
}

const dayIn = (table: typeof digestDays | typeof digestParts | typeof dayChanges, system: string, day: number) =>
  and(eq(table.system, system), eq(table.day, day));

/** Keeps what reports work out from a day's observations in order. It goes when the day does. */
export class Digests {
  constructor(private readonly database: Database) {}

  labels(system: string, first: number, last: number): Map<number, DigestLabel> {
    const which = and(eq(digestDays.system, system), between(digestDays.day, first, last));
    const labels = this.database.select().from(digestDays).where(which).all();
    return new Map(labels.map((label) => [label.day, label]));
  }

  /** Some parts of a day's digest, as they were at one moment. */
  read(system: string, day: number, kinds: string[]): PackedDigest | undefined {
    const rows = this.database
      .select({ label: digestDays, kind: digestParts.kind, packed: digestParts.packed })
      .from(digestDays)
      .innerJoin(digestParts, and(eq(digestParts.system, digestDays.system), eq(digestParts.day, digestDays.day)))
      .where(and(dayIn(digestDays, system, day), inArray(digestParts.kind, kinds)))
      .all();
    const label = rows[0]?.label;
    return label && { label, parts: new Map(rows.map(({ kind, packed }) => [kind, packed])) };
  }

  /** Has no effect if the day has been dropped, or a later state of it digested, meanwhile. */
  write({ label, parts }: PackedDigest): void {
    const { database } = this;
    const { system, day, revision } = label;
    const write = () => {
      const change = database
        .select()
        .from(dayChanges)
        .where(dayIn(dayChanges, system, day))
        .get();
      if (!change || (this.labels(system, day, day).get(day)?.revision ?? 0) > revision) return;
      database
        .delete(digestDays)
        .where(dayIn(digestDays, system, day))
        .run();
      database.insert(digestDays).values(label).run();
      database
        .insert(digestParts)
        .values([...parts].map(([kind, packed]) => ({ system, day, kind, packed })))
        .run();
      if (change.revision !== revision) return;
      database
        .update(dayChanges)
        .set({ digestedRevision: revision, changedFrom: null })
        .where(dayIn(dayChanges, system, day))
        .run();
    };
    database.transaction(write, { behavior: 'immediate' });
  }
}
