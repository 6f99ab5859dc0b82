import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { FORMATS } from '@/analytics/formats';
import { arrangement } from '@/analytics/parameters';
import { REPORTS_BY_NAME, runReport } from '@/analytics/registry';
import { scopeParameters } from '@/analytics/scope';
import { programFor } from '@/cli/program';
import { loadDistricts } from '@/ingest/districts/load-districts';
import { hubs, town, WEST } from './support/grid-town';
import { cityWith } from './support/store';
import { fileWith, importTrips, SMALL_CITY } from './trips/support';

const ROOT = resolve(import.meta.dirname, '..');
const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const filesIn = (folder, pattern) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name).replaceAll('\\', '/'));

const all = (text, pattern) => [...text.matchAll(pattern)].map(([, found]) => found);
const sorted = (items) => [...new Set(items)].sort();
const flagsIn = (text) => sorted(all(text, /--([a-z-]+)/g));

/** The rows of the table under a heading, as cells. */
function tableOf(heading, page = 'docs/commands.md') {
  const section = read(page)
    .split(/^#+ /m)
    .find((each) => each.startsWith(`${heading}\n`));
  return all(section, /^\|(.*)\|$/gm)
    .slice(2)
    .map((row) => row.split(/(?<!\\)\|/).map((cell) => cell.trim()));
}

/** The flags of each row, by the first word of its first cell. */
const flagsByName = (heading) =>
  Object.fromEntries(tableOf(heading).map(([name, , flags]) => [/[a-z-]+/.exec(name)[0], flagsIn(flags)]));

it('the manual lists every command, with exactly its flags', async () => {
  const real = (await programFor()).commands.map((command) => [
    command.name(),
    sorted(command.options.map((each) => each.name())),
  ]);
  expect(flagsByName('Commands')).toEqual({ ...Object.fromEntries(real), export: ['format', 'system'] });
});

it('the manual lists every report, with exactly its parameters, and every format', () => {
  const shared = Object.keys({ ...scopeParameters.shape, ...arrangement.shape });
  expect(
    flagsIn(
      tableOf('What every report takes')
        .map(([flags]) => flags)
        .join(),
    ),
  ).toEqual(sorted([...shared, 'format']));
  const real = [...REPORTS_BY_NAME].map(([name, { parameters }]) => [
    name,
    sorted(Object.keys(parameters.shape).filter((key) => !shared.includes(key))),
  ]);
  expect(flagsByName('Reports')).toEqual(Object.fromEntries(real));
  expect(sorted(tableOf('Formats').map(([name]) => name.slice(1, -1)))).toEqual(sorted(Object.keys(FORMATS)));
});

it("the manual's columns are each report's own, in order, for every value of `by`", async () => {
  const store = await cityWith(town(hubs(WEST), { days: 1 }).filter(({ station }) => /^[01]-[01]$/.test(station)));
  await importTrips(SMALL_CITY, { store });
  const ring = [
    [9, 59],
    [9, 61],
    [11, 61],
    [11, 59],
    [9, 59],
  ];
  const feature = { type: 'Feature', properties: { name: 'All' }, geometry: { type: 'Polygon', coordinates: [ring] } };
  const path = fileWith('areas.geojson', JSON.stringify({ type: 'FeatureCollection', features: [feature] }));
  await loadDistricts(store, 'city', { shapes: { path, name: 'areas.geojson' } }, {});
  const needed = { neighbours: { station: '0-0' }, search: { q: '0' } };
  const columnsOf = async (name, parameters) => {
    const { columns } = await runReport(store, 'city', name, { ...needed[name], ...parameters });
    return `${name}: ${columns.map((column) => column.name).join(', ')}`;
  };

  const documented = [];
  for (const [call, columns] of tableOf('Columns')) {
    const [name, ...words] = call.slice(1, -1).split(' ');
    const parameters = Object.fromEntries(words.flatMap((word, i) => (i % 2 ? [] : [[word.slice(2), words[i + 1]]])));
    documented.push(`${name}: ${columns}`);
    expect(await columnsOf(name, parameters)).toBe(documented.at(-1));
  }
  for (const [name, { parameters }] of REPORTS_BY_NAME) {
    const refusal = parameters.shape.by?.safeParse('?').error.issues[0].message;
    for (const choice of refusal ? /one of ([a-z, -]+)/.exec(refusal)[1].split(/, */).filter(Boolean) : [undefined])
      expect(documented).toContain(await columnsOf(name, choice && { by: choice }));
  }
});

it('the manual lists every route and every variable', () => {
  const routes = filesIn('app/api', /route\.ts$/).flatMap((file) =>
    all(read(file), /^export (?:const|function) ([A-Z]+)\b/gm).map(
      (method) =>
        `${method} ${dirname(file)
          .slice('app'.length)
          .replace(/\[(\w+)\]/g, '<$1>')}`,
    ),
  );
  expect(sorted(all(read('docs/routes.md'), /`([A-Z]+ \/api\/[^`?]*)/g))).toEqual(sorted(routes));

  const source = ['app', 'cli', 'ingest', 'lib', 'server', 'store'].flatMap((folder) => filesIn(folder, /\.tsx?$/));
  const variablesIn = (text) => sorted(all(text, /RACKWATCH_([A-Z_]+)/g));
  expect(variablesIn(tableOf('Environment').join())).toEqual(variablesIn(source.map(read).join()));
});

it('every link between pages of the manual leads to a page and a heading', () => {
  const pages = ['README.md', 'CONTRIBUTING.md', ...filesIn('docs', /\.md$/)];
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const places = pages.flatMap((page) => [
    page,
    ...all(read(page), /^#+ (.*)/gm).map((each) => `${page}#${anchorOf(each)}`),
  ]);
  const links = pages.flatMap((page) =>
    all(read(page), /\]\(((?!https?:)[^)]*(?:\.md|#)[^)]*)\)/g).map((link) => ({
      page,
      target: link.startsWith('#') ? page + link : join(dirname(page), link).replaceAll('\\', '/'),
    })),
  );
  expect(links.length).toBeGreaterThan(pages.length);
  expect(links.filter(({ target }) => !places.includes(target))).toEqual([]);
});
