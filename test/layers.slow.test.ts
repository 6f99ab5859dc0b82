import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, posix, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder } from './support/scratch';

const ROOT = resolve(import.meta.dirname, '..');

/** Lints these files alone under the project's rules, and names those that a rule flags. */
function flagged(rule, files) {
  const folder = scratchFolder();
  for (const name of ['biome.json', 'biome.layers.json', 'package.json']) cpSync(join(ROOT, name), join(folder, name));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  const biome = join(ROOT, 'node_modules/@biomejs/biome/bin/biome');
  const options = ['--vcs-enabled=false', '--reporter=github', '--max-diagnostics=none'];
  const { stdout } = spawnSync(process.execPath, [biome, 'lint', ...options], { cwd: folder, encoding: 'utf8' });
  const errors = stdout.split('\n').filter((line) => line.startsWith('::error') && line.includes(rule));
  return Object.keys(files).filter((name) => errors.some((line) => line.includes(`/${name},`)));
}

function expectOnly(imports) {
  const files = imports.map(([folder, target, isAllowed], i) => {
    const name = `${folder}/${target.replace(/\W+/g, '-')}-${i}.ts`;
    return { name, text: `export { thing } from '${target}';\n`, isAllowed };
  });
  const found = flagged('noRestrictedImports', Object.fromEntries(files.map(({ name, text }) => [name, text])));
  expect(found).toEqual(files.filter(({ isAllowed }) => !isAllowed).map(({ name }) => name));
}

const relative = (from, to) => posix.relative(from, to).replace(/^(?!\.)/, './');

it('a top folder imports only the folders below it, by alias or by relative path', () => {
  const may = {
    app: ['components', 'lib'],
    components: ['lib'],
    cli: ['server', 'analytics', 'ingest', 'store', 'lib'],
    server: ['analytics', 'ingest', 'store', 'lib'],
    analytics: ['ingest', 'store', 'lib'],
    ingest: ['store', 'lib'],
    store: ['lib'],
    engine: ['lib'],
    lib: [],
  };
  const tops = Object.keys(may);
  expectOnly(
    tops.flatMap((from) =>
      tops
        .filter((to) => to !== from)
        .flatMap((to) => [`@/${to}/inner`, `../${to}/inner`].map((target) => [from, target, may[from].includes(to)])),
    ),
  );
});

it('the doors are open only to those that they are for', () => {
  expectOnly([
    ...['store', 'server'].flatMap((from) => [
      [from, '@/engine', true],
      [from, '@/engine/rest/rest', true],
    ]),
    ...['app', 'components', 'cli', 'analytics', 'ingest', 'lib'].map((from) => [from, '@/engine', false]),
    ['app', '@/server/bridge', true],
    ['components', '@/server/bridge', false],
    ['components', '@/app/types', true],
  ]);
});

it("each of the engine's layers imports only those below it", () => {
  const tiers = [['rest'], [''], ['search', 'write']].concat(
    'aggregations query script catalogue mapping analysis segment storage common'.split(' ').map((name) => [name]),
  );
  const layers = tiers.flatMap((names, depth) => names.map((name) => ({ folder: posix.join('engine', name), depth })));
  expectOnly(
    layers.flatMap((from) =>
      layers
        .filter((to) => to !== from)
        .map((to) => {
          const file = to.folder === 'engine' ? 'engine/engine' : `${to.folder}/inner`;
          return [from.folder, relative(from.folder, file), from.depth < to.depth];
        }),
    ),
  );
});

it('a circle of files is refused, even one of types', () => {
  const files = {
    'lib/a.ts': "import type { B } from './b';\nexport type A = B[];\n",
    'lib/b.ts': "import type { A } from './a';\nexport type B = { all: A };\n",
    'lib/c.ts': "import type { A } from './a';\nexport type C = A[];\n",
  };
  expect(flagged('noImportCycles', files)).toEqual(['lib/a.ts', 'lib/b.ts']);
});
