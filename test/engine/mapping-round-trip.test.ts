import fc from 'fast-check';
import { expect, it } from 'vitest';
import { openEngine, restOf } from './support';

const some = (options, required = {}) =>
  fc.record({ ...required, ...options }, { requiredKeys: Object.keys(required), noNullPrototype: true });
const ofType = (types, options) => some(options, { type: fc.constantFrom(...types) });
const flag = fc.constantFrom(true, false, 'true', 'false');
const named = (definition) =>
  fc.dictionary(fc.constantFrom('a', 'b', '__proto__', 'constructor'), definition, { maxKeys: 3 });

const norms = { norms: fc.oneof(flag, fc.record({ enabled: fc.boolean() })), omit_norms: fc.boolean() };
const columnar = {
  ...norms,
  index: flag,
  doc_values: flag,
  store: flag,
  index_options: fc.constantFrom('docs', 'freqs'),
};

const plain = fc.oneof(
  ofType(['byte', 'long', 'double', 'half_float'], { ...columnar, null_value: fc.nat(100) }),
  ofType(['boolean', 'geo_point', 'ip'], columnar),
  ofType(['date'], { ...columnar, format: fc.constantFrom('date_time_no_millis', 'yyyy/MM/dd||epoch_second') }),
  ofType(['keyword'], { ...columnar, ignore_above: fc.nat(9), normalizer: fc.constant('lowercase') }),
  ofType(['string'], {
    ...norms,
    index: fc.constantFrom('analyzed', 'not_analyzed', 'no'),
    index_options: columnar.index_options,
    store: fc.constantFrom('yes', 'no'),
  }),
  ofType(['text'], {
    ...norms,
    analyzer: fc.constantFrom('english', 'whitespace'),
    search_analyzer: fc.constant('simple'),
    index_options: fc.constantFrom('docs', 'freqs', 'positions', 'offsets'),
  }),
);

const { definition } = fc.letrec((tie) => ({
  definition: fc.oneof(
    { maxDepth: 2 },
    fc
      .tuple(plain, some({ fields: named(plain), include_in_all: fc.boolean() }))
      .map(([own, more]) => ({ ...own, ...more })),
    some({
      type: fc.constantFrom('object', 'nested'),
      enabled: flag,
      dynamic: fc.constantFrom(true, 'false', 'strict'),
      properties: named(tie('definition')),
    }),
  ),
}));

const mappings = some(
  {
    _source: fc.record({ enabled: fc.boolean() }),
    _meta: fc.constant({ by: 'someone' }),
    date_detection: flag,
    dynamic_templates: fc.constant([
      { strings: { match: '*_id', mapping: { type: 'string', index: 'not_analyzed' } } },
    ]),
  },
  { properties: named(definition).map((others) => ({ ...others, copied: { type: 'keyword', copy_to: 'elsewhere' } })) },
);

/** Everything that the engine makes of a mapping, defaults included. */
function meaningOf(engine, index) {
  const [{ mapping }] = engine.indices.resolve(index);
  const fields = [...mapping.fields.values()].map(({ path, type, options, copyTo, hasNorms, hasPositions }) => ({
    path,
    type,
    options,
    copyTo,
    hasNorms,
    hasPositions,
  }));
  const objects = [mapping.root, ...mapping.objects.values()].map(({ children: _, ...object }) => object);
  return { fields, objects, storesSource: mapping.storesSource };
}

it('a mapping that is read back and put again, in its own index or a new one, means the same', () => {
  const engine = openEngine();
  const rest = restOf(engine);
  const readBack = (index) => rest(`GET /${index}/_mapping`).json[index].mappings;
  fc.assert(
    fc.property(mappings, (given) => {
      rest('DELETE /*');
      expect(rest('PUT /first', { mappings: given }).json).toMatchObject({ acknowledged: true });
      const [meaning, shown] = [meaningOf(engine, 'first'), readBack('first')];
      expect([rest('PUT /second', { mappings: shown }).status, rest('PUT /first/_mapping', shown).status]).toEqual([
        200, 200,
      ]);
      for (const index of ['first', 'second'])
        expect([meaningOf(engine, index), readBack(index)]).toEqual([meaning, shown]);
    }),
    { numRuns: 100, seed: 7 },
  );
});

it('norms can be turned off but not on, and are kept on a field that is not analysed', () => {
  const rest = restOf();
  const name = { type: 'string', index: 'not_analyzed', omit_norms: false, index_options: 'freqs' };
  rest('PUT /docs', { mappings: { properties: { name } } });
  expect(rest('GET /docs/_mapping').json.docs.mappings.properties.name).toEqual({
    type: 'keyword',
    norms: true,
    index_options: 'freqs',
  });
  const setNorms = (on) => rest('PUT /docs/_mapping', { properties: { name: { ...name, omit_norms: !on } } }).status;
  expect([setNorms(false), setNorms(true)]).toEqual([200, 400]);
});
