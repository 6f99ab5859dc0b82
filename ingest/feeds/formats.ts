import type { Adapter, FeedReply } from './adapter';
import { cityBikes } from './citybikes';
import { readStationStatus } from './gbfs';
import { jcDecaux } from './jcdecaux';
import { nextbike } from './nextbike';
import { parisOpenData } from './open-data';
import { tflBikePoint } from './tfl';

const ADAPTERS: Adapter[] = [cityBikes, jcDecaux, nextbike, tflBikePoint, parisOpenData];

/** Recognises a reply that holds counts by its shape; undefined if no adapter does. */
export function readReply(json: unknown, ebikeTypes?: Set<string>): FeedReply | undefined {
  const kinds = ebikeTypes && Object.fromEntries([...ebikeTypes].map((id) => [id, 'e-bike']));
  return ADAPTERS.reduce((reply, adapter) => reply ?? adapter(json), readStationStatus(json, kinds));
}
