import { at } from '@/lib/arrays';
import { seededRandom } from '@/lib/random';
import { waitFor } from '../../waits';
import { fingerprint, memory } from '../history/memory';
import type { Past } from '../history/past';
import { PROFILE_DAYS } from '../history/profile';
import { learn } from './learn';
import { gatherLessons } from './lessons';
import { Model } from './model';

/** Raise this with any change to the habits, the features or the learning: stored models are then learnt again. */
const MODEL_FORMAT = 2;

const LESSON_DAYS = 21;
const FEWEST_DAYS = 3;
const FEWEST_LESSONS = 5000;

/** A model serves for one of these numbers of days: the longest that is at most a third of the history behind it. */
const TERMS = [4, 2, 1];

/** A forecast depends on no day that is more than this many before its own. */
export const DAYS_READ = Math.max(...TERMS) + LESSON_DAYS + PROFILE_DAYS;

const keptModels = memory<{ model?: Model }>(8, () => 300_000);

function learnFrom(past: Past, days: number[], end: number): Promise<Model | undefined> {
  return waitFor(past.store, past.system.id, 'Learning to forecast', async (onProgress) => {
    const half = (n: number) => (share: number) => onProgress(Math.floor(((n + share) * days.length) / 2), days.length);
    const random = seededRandom(end);
    const lessons = await gatherLessons(past, days, end, random, half(0));
    return lessons.list.length < FEWEST_LESSONS ? undefined : learn(lessons, random, half(1));
  });
}

/** The model that is learnt from the days before `end`. */
async function modelBefore(past: Past, end: number, days: number[]): Promise<Model | undefined> {
  const { store, system } = past;
  const first = end - LESSON_DAYS - PROFILE_DAYS - 1;
  const key = fingerprint(MODEL_FORMAT, await past.fingerprint(first, end - 1), past.placesPrint(first, end - 1));
  const { model } = await keptModels(fingerprint(store.folder, system.id, key), async () => {
    const day = at(days, days.length - 1);
    const found = store.cache.forecasts.read(system.id, 'model', day);
    if (found?.source === key) return { model: found.packed.length > 0 ? Model.unpack(found.packed) : undefined };
    const model = await learnFrom(past, days, end);
    const packed = model?.pack() ?? Buffer.alloc(0);
    store.cache.forecasts.write({ system: system.id, day, kind: 'model', source: key, print: key, packed });
    return { model };
  });
  return model;
}

/**
 * The model for origins on a day; undefined if there is too little to learn from. Which one that is follows from the
 * calendar and from earlier days alone, so it does not matter when it is asked for.
 */
export async function modelFor(past: Past, day: number): Promise<Model | undefined> {
  for (const term of TERMS) {
    const end = day - (day % term);
    const days = await past.observedDays(end - LESSON_DAYS, end - 1);
    if (days.length >= FEWEST_DAYS * term) return modelBefore(past, end, days);
  }
  return undefined;
}
