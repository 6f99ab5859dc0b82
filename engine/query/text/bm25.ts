import { at, obtain } from '@/lib/arrays';
import type { Field } from '../../mapping/field';
import { Postings, Vocabulary } from '../../mapping/postings';
import type { Explanation, Scorer, Shard, Target } from '../query';
import { explanation } from '../scoring';

const K1 = 1.2;
const B = 0.75;

/** Lucene keeps a length in one byte: exact up to 40, and from there on with four significant bits. */
function storedLength(length: number): number {
  const exact = 24;
  if (length < exact) return length;
  const shift = Math.max(0, 28 - Math.clz32(length - exact));
  return exact + (((length - exact) >>> shift) << shift);
}

export interface Weighting {
  description: string;
  /** For each term whose rarity counts, the documents that hold it. */
  documentCounts(vocabulary: Vocabulary): number[];
  /** By cell. */
  frequencies(postings: Postings): Map<number, number>;
}

/** BM25 as Elasticsearch 7 has it, with the factor `k1 + 1` that Lucene 8 dropped. */
export function bm25(field: Field, weighting: Weighting, checkpoint: () => void): Scorer {
  const known = new Map<Shard, { idfs: Explanation[]; idf: number; averageLength: number }>();
  const statisticsOf = (shard: Shard) =>
    obtain(known, shard, () => {
      const vocabulary = new Vocabulary(shard.segments, field, checkpoint);
      const { documents, occurrences } = vocabulary;
      const idfs = weighting
        .documentCounts(vocabulary)
        .filter((count) => count > 0)
        .map((count) =>
          explanation(
            Math.log(1 + (documents - count + 0.5) / (count + 0.5)),
            'idf, computed as log(1 + (N - n + 0.5) / (n + 0.5)) from:',
            [
              explanation(count, 'n, number of documents containing term'),
              explanation(documents, 'N, total number of documents with field'),
            ],
          ),
        );
      return { idfs, idf: idfs.reduce((sum, { value }) => sum + value, 0), averageLength: occurrences / documents };
    });

  function prepare({ segment, shard }: Target) {
    const postings = Postings.of(segment, field, checkpoint);
    const frequencies = weighting.frequencies(postings);
    const statistics = statisticsOf(shard);
    const figuresOf = (cell: number) => {
      const frequency = frequencies.get(cell) ?? 0;
      const length = field.hasNorms ? storedLength(at(postings.lengths, cell)) : 1;
      return {
        frequency,
        length,
        tf: frequency / (frequency + K1 * (1 - B + (B * length) / statistics.averageLength)),
      };
    };
    return { ...statistics, figuresOf, column: segment.column(field.path) };
  }

  return {
    scores(target, rows) {
      const { idf, figuresOf, column } = prepare(target);
      const scores = new Float32Array(rows.size);
      let next = 0;
      column.scan(rows, (start, end, cell) => {
        scores.fill((K1 + 1) * idf * figuresOf(cell).tf, next, next + end - start);
        next += end - start;
      });
      return scores;
    },
    explain(target, row) {
      const { idf, idfs, averageLength, figuresOf, column } = prepare(target);
      const { frequency, length, tf } = figuresOf(column.cellAt(row));
      return {
        description: `weight(${field.path}:${weighting.description} in ${row}), computed as boost * idf * tf from:`,
        details: [
          explanation(K1 + 1, 'boost'),
          ...(idfs.length === 1 ? idfs : [explanation(idf, 'idf, sum of:', idfs)]),
          explanation(tf, 'tf, computed as freq / (freq + k1 * (1 - b + b * dl / avgdl)) from:', [
            explanation(frequency, 'freq, occurrences of term within document'),
            explanation(K1, 'k1, term saturation parameter'),
            explanation(B, 'b, length normalization parameter'),
            explanation(length, 'dl, length of field'),
            explanation(averageLength, 'avgdl, average length of field'),
          ]),
        ],
      };
    },
  };
}
