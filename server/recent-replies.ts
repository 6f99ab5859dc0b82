import { LRUCache } from 'lru-cache';
import { MINUTE } from '@/lib/time/duration';
import type { Store } from '@/store/store';

const MOST_CHARACTERS = 8_000_000;
const LONGEST_REPLY = 2_000_000;

type Body = AsyncIterable<string | Uint8Array>;

async function* whole(text: string): Body {
  yield text;
}

/**
 * Gives the same reply again until anything at all is written to the store, by any process. A cluster can change with
 * no word to us, so nothing is kept for one.
 */
export class RecentReplies {
  private readonly texts = new LRUCache<string, string>({
    maxSize: MOST_CHARACTERS,
    sizeCalculation: (text, key) => text.length + key.length,
    // Bounds the harm of a writer that died between its commit and its note of it.
    ttl: 5 * MINUTE,
  });
  private stamp = '';

  constructor(private readonly store: Store) {}

  /** Only a body of text is kept, and only once it has been read to its end. */
  async body(question: unknown, make: () => Promise<Body>): Promise<Body> {
    if (this.store.backend.isRemote) return make();
    const stamp = this.store.stamp();
    if (stamp !== this.stamp) this.texts.clear();
    this.stamp = stamp;
    const key = JSON.stringify([stamp, question]);
    const kept = this.texts.get(key);
    return kept === undefined ? this.keeping(key, await make()) : whole(kept);
  }

  async value<T>(question: unknown, make: () => Promise<T>): Promise<T> {
    let text = '';
    for await (const piece of await this.body(question, async () => whole(JSON.stringify(await make())))) text += piece;
    return JSON.parse(text);
  }

  private async *keeping(key: string, body: Body): Body {
    let text: string | undefined = '';
    for await (const piece of body) {
      const fits: boolean =
        text !== undefined && typeof piece === 'string' && text.length + piece.length <= LONGEST_REPLY;
      text = fits ? `${text}${piece}` : undefined;
      yield piece;
    }
    if (text !== undefined) this.texts.set(key, text);
  }
}
