import type { Adapter, FeedReply } from './adapter';
import { cityBikes } from './citybikes';
import { readStationStatus } from './gbfs';
import { jcDecaux } from './jcdecaux';
import { nextbike } from './nextbike';
import { parisOpenData } from './open-data';
import { tflBikePoint } from './tfl';
import type { VehicleTypes } from './vehicles';

const ADAPTERS: Adapter[] = [cityBikes, jcDecaux, nextbike, tflBikePoint, parisOpenData];

/** Recognises a reply that holds counts by its shape; undefined if no adapter does. */
export function readReply(json: unknown, kinds?: VehicleTypes): FeedReply | undefined {
  return ADAPTERS.reduce((reply, adapter) => reply ?? adapter(json), readStationStatus(json, kinds));
}
