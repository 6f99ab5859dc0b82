import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import { syntaxTree } from '@codemirror/language';
import type { EditorState } from '@codemirror/state';
import type { SyntaxNode } from '@lezer/common';

const words = (text: string) => text.split(' ');

const SEARCH = words('query aggs size sort from _source fields collapse search_after track_total_hits');
const FIELD_QUERIES = words('term terms range match match_phrase prefix wildcard regexp geo_polygon geo_bounding_box');
const QUERIES = [...FIELD_QUERIES, ...words('bool exists geo_distance ids match_all query_string script')];
const CLAUSES = words('filter must must_not should');
const AGGREGATIONS = words(
  'terms histogram date_histogram auto_date_histogram range filter filters geo_distance geotile_grid composite ' +
    'avg sum min max stats percentiles cardinality value_count top_hits top_metrics boxplot ' +
    'derivative cumulative_sum moving_fn bucket_script bucket_selector bucket_sort max_bucket avg_bucket aggs',
);
const OPTIONS = new Map(
  Object.entries({
    terms: 'field size order min_doc_count missing',
    histogram: 'field interval min_doc_count extended_bounds',
    date_histogram: 'field calendar_interval fixed_interval time_zone format',
    range: 'field ranges',
    geo_distance: 'field origin ranges',
    percentiles: 'field percents script',
    top_hits: 'size sort _source',
  }),
);

/** The keys that may stand in an object, from the keys that lead to it. */
function keysAt(path: string[], fields: string[]): string[] {
  const [last = '', second = '', third = ''] = path.toReversed();
  const isAggs = (key: string) => key === 'aggs' || key === 'aggregations';
  if (path.length === 0) return SEARCH;
  if (isAggs(last)) return [];
  if (isAggs(second)) return AGGREGATIONS;
  if (last === 'query' || CLAUSES.includes(last)) return QUERIES;
  if (isAggs(third))
    return words(OPTIONS.get(last) ?? (/bucket|deriv|cumul|moving/.test(last) ? 'buckets_path' : 'field script'));
  if (last === 'bool') return [...CLAUSES, 'minimum_should_match'];
  if (last === 'exists') return ['field'];
  if (last === 'geo_distance') return ['distance', ...fields];
  if (second === 'range') return words('gte gt lte lt format time_zone');
  return last === 'sort' || FIELD_QUERIES.includes(last) ? fields : [];
}

function valuesAt([key]: string[], fields: string[]): string[] {
  if (key === 'calendar_interval') return words('minute hour day week month quarter year');
  return ['field', 'fields', '_source', 'sort'].includes(key ?? '') ? fields : [];
}

/** Innermost first. */
function keysAround(node: SyntaxNode | null, state: EditorState): string[] {
  if (!node) return [];
  const name = node.name === 'Property' ? node.firstChild : undefined;
  return [...(name ? [state.sliceDoc(name.from + 1, name.to - 1)] : []), ...keysAround(node.parent, state)];
}

/** Completes clauses, their options and the index's fields, inside quotes. */
export function complete(context: CompletionContext, fields: string[]): CompletionResult | null {
  const typed = context.matchBefore(/"\w*/);
  const node = syntaxTree(context.state).resolveInner(context.pos, -1);
  if (!typed || node.from !== typed.from) return null;
  const around = keysAround(node, context.state);
  const labels = node.name === 'PropertyName' ? keysAt(around.slice(1).reverse(), fields) : valuesAt(around, fields);
  const options = labels.map((label): Completion => ({ label, detail: fields.includes(label) ? 'field' : undefined }));
  return { from: typed.from + 1, options, validFor: /^\w*$/ };
}
