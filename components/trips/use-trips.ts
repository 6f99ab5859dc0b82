import { useAddress, useChoice } from '../data/use-address';
import { useScope } from '../data/use-scope';

export const NO_TRIPS = 'There are no trips for these choices.';

export const RIDERS = [
  ['all', 'All riders'],
  ['member', 'Members'],
  ['casual', 'Casual'],
] as const;

/** False starts, and bikes that were not returned. */
const USUAL_LENGTHS = { 'min-minutes': 1, 'max-minutes': 180 };

/** The choices that every card of the Trips page shares. */
export function useTrips() {
  const { all } = useScope();
  const [rider, setRider] = useChoice('rider', ['all', 'member', 'casual']);
  const [lengths, setLengths] = useChoice('lengths', ['all', 'usual']);
  const [get, change] = useAddress('origin');
  return {
    parameters: { ...all, rider: rider === 'all' ? undefined : rider, ...(lengths === 'usual' ? USUAL_LENGTHS : {}) },
    rider,
    setRider,
    isTrimmed: lengths === 'usual',
    setTrimmed: (isTrimmed: boolean) => setLengths(isTrimmed ? 'usual' : 'all'),
    /** The station whose riders the map follows. */
    origin: get('origin'),
    setOrigin: (origin: string | null) => change({ origin }),
  };
}
