import { plural } from '@/lib/values';
import type { Scope } from '../scope';
import type { Place, Places } from './places';
import { QUARTER_SECONDS, type SelectedTrips } from './select';
import { ByPlace } from './tallies';

/** What holds for a report on trips however its rows are grouped. */
export class Totals {
  readonly byPlace: ByPlace;
  /** The local days on which the system had any trip that counts, with their weekdays. */
  readonly dates = new Map<number, number>();
  private oddLengths = 0;
  private hasMembers = false;

  constructor(
    private readonly places: Places,
    wantsDurations: boolean,
  ) {
    this.byPlace = new ByPlace(wantsDurations);
  }

  add(trips: SelectedTrips): void {
    const { count, starts, quarters } = trips;
    this.byPlace.add(trips, this.places);
    this.oddLengths += trips.oddLengths;
    this.hasMembers ||= trips.hasMembers;
    const hasTrips = new Uint8Array(quarters.length);
    for (let i = 0; i < count; i++) hasTrips[((starts[i] ?? 0) / QUARTER_SECONDS) | 0] = 1;
    for (const [i, { date, weekday }] of quarters.entries()) if (hasTrips[i]) this.dates.set(date, weekday);
  }

  /** The places in the report at which a trip began or ended, with their numbers. */
  get used(): (Place & { number: number; departures: number; arrivals: number })[] {
    const { departures, arrivals } = this.byPlace;
    return this.places.all
      .map((place, number) => ({
        ...place,
        number,
        departures: departures[number] ?? 0,
        arrivals: arrivals[number] ?? 0,
      }))
      .filter((place) => place.isIncluded && place.departures + place.arrivals > 0);
  }

  /** Tells the reader what the rows leave unsaid, and returns the same for the page. */
  conclude({ notes }: Scope, isByStation: boolean) {
    const { used, oddLengths } = this;
    const total = (end: 'departures' | 'arrivals', among: typeof used) =>
      among.reduce((sum, each) => sum + each[end], 0);
    const stations = used.filter(({ station }) => station !== undefined);
    const streets = used.filter(({ station }) => station === undefined);
    const facts = {
      trips: total('departures', used),
      days: this.dates.size,
      hasMembers: this.hasMembers,
      stations: stations.length,
      unlocated: stations.filter(({ location }) => !location).length,
      unjoined: this.places.hasCounts ? stations.filter(({ isJoined }) => !isJoined).length : null,
      streetStarts: total('departures', streets),
      streetEnds: total('arrivals', streets),
    };
    if (oddLengths > 0) notes.push(`Left out as too short or too long: ${plural(oddLengths, 'trip')}.`);
    if (isByStation && streets.length > 0) {
      const [began, ended] = [plural(facts.streetStarts, 'trip'), facts.streetEnds.toLocaleString('en')];
      notes.push(`${began} began and ${ended} ended at no station. Such an end has no row.`);
    }
    if (!isByStation && used.some(({ side }) => side === null))
      notes.push('A trip with an end that has no location counts in trips, but on neither side of the zone.');
    if (facts.unjoined)
      notes.push(
        `${plural(facts.unjoined, 'station')} of the trips could not be joined to one whose bikes are counted.`,
      );
    return facts;
  }
}
