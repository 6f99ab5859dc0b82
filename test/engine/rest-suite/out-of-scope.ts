/** What the engine leaves out on purpose, by the words of its refusal. A case may fail for nothing else. */
const SUBJECTS = {
  'other analyzers, tokenizers and filters':
    /(analyzer|tokenizer|filter) \[\w+\] is not supported|\[stemmer\] does not support the language/,
  'other field types and mapping options':
    /No handler for type|\[mapping of \w+\] unknown field|pattern on a field of type \[ip\]|utf8ToString/,
  'other queries and search options':
    /unknown query \[|\[(search|nested)\] unknown field \[(rescore|indices_boost|inner_hits)|\[inner_hits\] \[0\] unknown field \[collapse|lookup in another document|only \[unified\] and \[plain\]|unknown field \[(fuzzy_rewrite|cutoff_frequency)\]/,
  'other aggregations':
    /Unknown aggregation type|\[percentiles\] unknown field \[hdr\]|holtWinters|not supported inside a \[nested\]/,
  'shards, routing and slices':
    /\[routing\]|routing_shards|slice|wait_for_active_shards|batched_reduce_size|pre_filter_shard_size|index\.(translog|soft_deletes)/,
  'hidden and read-only indices': /is_hidden|index\.hidden|index\.blocks/,
  'cluster state, tasks, throttling and remote reindexing':
    /\/_cluster\/(state|settings)\]|tasks are not supported|throttling with|unknown field \[remote\]|\[fielddata_fields\]/,
  'stored scripts, functions, component templates and ingest pipelines':
    /\/_scripts\/|scripts_painless_context|functions of your own|statement \[throw\]|randomScore|\/_component_template\/|unknown field \[pipeline\]/,
};

/** Faulty requests that are refused with the right status, where the case wants a Java exception's words or a shard's report. */
const WORDED_OTHERWISE = new Set([
  'painless/20_scriptfield.yml 7',
  'painless/30_search.yml 7',
  'reindex/20_validation.yml 3',
  'reindex/20_validation.yml 7',
  'search.aggregation/270_median_absolute_deviation_metric.yml 5',
  ...[1, 2, 3, 4].map((number) => `search.aggregation/300_pipeline.yml ${number}`),
  'search/30_limits.yml 7',
]);

/** Undefined if the failure has no excuse. */
export function subjectOf({ outcome, file, number, reason }) {
  if (
    outcome === 'differs' &&
    /^match profile\S+\.type: wanted "(GlobalOrdinals|Map)StringTermsAggregator"/.test(reason)
  )
    return 'a profile that should name the Java class which a hint picks';
  if (outcome !== 'refused') return undefined;
  if (WORDED_OTHERWISE.has(`${file} ${number}`)) return 'refused as it should be, in other words';
  // What the case expected comes first, and is no evidence of what the engine said.
  const said = reason.slice(Math.max(0, reason.indexOf('{"error"')));
  return Object.keys(SUBJECTS).find((subject) => SUBJECTS[subject].test(said));
}
