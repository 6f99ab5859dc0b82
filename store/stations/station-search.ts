import { createHash } from 'node:crypto';
import type { GeoPoint } from '@/lib/geo/point';
import type { JsonObject } from '@/lib/json';
import type { Backend } from '../backends/backend';
import type { Station } from './stations';

const indexOf = (system: string) => `stations-${system}`;

const PLAIN = ['lowercase', 'asciifolding'];

const TEMPLATE = {
  settings: {
    number_of_shards: 1,
    analysis: {
      // The standard tokenizer would keep "St.Hanshaugen" and "d'Orsay" whole.
      tokenizer: { words: { type: 'pattern', pattern: String.raw`[^\p{L}\p{N}\p{M}]+` } },
      filter: { starts: { type: 'edge_ngram', min_gram: 1, max_gram: 40 } },
      analyzer: {
        words: { tokenizer: 'words', filter: PLAIN },
        starts: { tokenizer: 'words', filter: [...PLAIN, 'starts'] },
      },
      normalizer: { plain: { type: 'custom', filter: PLAIN } },
    },
  },
  mappings: {
    dynamic: 'strict',
    properties: {
      edition: { type: 'keyword' },
      station: { type: 'keyword' },
      location: { type: 'geo_point' },
      name: {
        type: 'text',
        analyzer: 'words',
        fields: {
          starts: { type: 'text', analyzer: 'starts', search_analyzer: 'words' },
          whole: { type: 'keyword', normalizer: 'plain', ignore_above: 256 },
        },
      },
    },
  },
};

/** The ways in which a name can fit, best first. */
function fits(text: string): JsonObject[] {
  const allWords = (field: string, options?: JsonObject) => ({
    match: { [field]: { query: text, operator: 'and', ...options } },
  });
  const misspelt = { fuzziness: 'AUTO', prefix_length: 0, max_expansions: 100 };
  return [
    { term: { 'name.whole': text } },
    { term: { station: text } },
    allWords('name'),
    allWords('name.starts'),
    allWords('name', misspelt),
    allWords('name.starts', misspelt),
  ];
}

/** Finds stations by name, in a small index for each system. The index is a cache of the list of stations. */
export class StationSearch {
  constructor(private readonly backend: Backend) {}

  /** The ids of the best fits among `stations`, which is the system's whole list. */
  async find(
    system: string,
    stations: Station[],
    query: { text: string; near?: GeoPoint; size: number },
    signal?: AbortSignal,
  ): Promise<string[]> {
    if (stations.length === 0) return [];
    const edition = await this.bringUpToDate(system, stations, signal);
    // A score says only how well a name fits, not how rare its words are, so that equal fits tie and distance decides.
    const queries = fits(query.text.normalize()).map((filter, rank, all) => ({
      constant_score: { filter, boost: all.length - rank },
    }));
    const { hits } = await this.backend.search(
      indexOf(system),
      {
        size: query.size,
        _source: false,
        query: { bool: { filter: { term: { edition } }, must: { dis_max: { queries } } } },
        sort: ['_score', ...(query.near ? [{ _geo_distance: { location: query.near } }] : []), 'station'],
      },
      signal,
    );
    return hits.map(({ _id }) => _id);
  }

  drop(system: string): Promise<void> {
    return this.backend.deleteIndices([indexOf(system)]);
  }

  /** Each document carries a hash of the list that it came from, so any process can tell that the index is behind. */
  private async bringUpToDate(system: string, stations: Station[], signal?: AbortSignal): Promise<string> {
    const documents = stations.map(({ id, name, location }) => ({ station: id, name: name?.normalize(), location }));
    const edition = createHash('sha1').update(JSON.stringify(documents)).digest('base64url');
    const index = indexOf(system);
    const { total } = await this.backend.search(index, { size: 0, query: { term: { edition } } }, signal);
    if (total === documents.length) return edition;
    await this.backend.putTemplate('rackwatch-stations', {
      index_patterns: [indexOf('*')],
      priority: 200,
      template: TEMPLATE,
    });
    await this.backend.write(
      documents.map((document) => ({
        action: 'index',
        index,
        id: document.station,
        document: { ...document, edition },
      })),
    );
    return edition;
  }
}
