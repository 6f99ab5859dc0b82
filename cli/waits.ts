import { watchWaits } from '@/analytics/waits';
import { plural } from '@/lib/values';
import type { Store } from '@/store/store';
import { ProgressBar } from './terminal';

/** Shorter waits pass in silence. */
const PATIENCE_MS = 1500;

/** Shows on stderr how far the reports that `work` runs have come, once they take long. */
export async function showingWaits<T>(store: Store, work: () => Promise<T>): Promise<T> {
  const [bar, start] = [new ProgressBar(), Date.now()];
  const stop = watchWaits(store, ({ what, done, total }) => {
    if (done < total && Date.now() - start > PATIENCE_MS)
      bar.update(what, done / total, `${done} of ${plural(total, 'day')}`);
  });
  try {
    return await work();
  } finally {
    stop();
    bar.clear();
  }
}
