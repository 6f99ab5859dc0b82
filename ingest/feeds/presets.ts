import type { NewSystem } from '@/store/systems/systems';

/** Systems that need no address. */
export const PRESETS = new Map<string, Omit<NewSystem, 'id'>>([
  [
    'oslo',
    {
      name: 'Oslo Bysykkel',
      timezone: 'Europe/Oslo',
      centre: { lat: 59.91082, lon: 10.742771 },
      credit: 'Oslo Bysykkel',
      licence: 'NLOD 2.0',
      // The operator asks every client to name itself. The value is no secret.
      feed: {
        url: 'https://gbfs.urbansharing.com/oslobysykkel.no/gbfs.json',
        headers: { 'Client-Identifier': 'rackwatch-recorder' },
      },
    },
  ],
]);
