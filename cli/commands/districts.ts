import type { Command } from 'commander';
import { say } from '@/lib/terminal';
import { withStore } from '@/server/open-store';

export function districtsCommand(program: Command): void {
  program
    .command('districts')
    .description("load a city's districts, in place of any that it has")
    .argument('<system>')
    .argument('<file>', 'GeoJSON, or a zipped shapefile')
    .option('--name-field <field>', "the field with the districts' names")
    .option('--population <field-or-file>', 'a field, or a CSV file with a row for each district')
    .option('--population-column <column>', "that file's column of people")
    .option('--join <field=column>', "the districts' field and the file's column that match")
    .option('--crs <epsg>', "the coordinates' projection, such as 25833, where the file does not state it")
    .action(async (system: string, path: string, options: unknown) => {
      const { loadDistricts } = await import('@/ingest/districts/load-districts');
      const files = { shapes: { path, name: path }, mayReadPaths: true };
      for (const line of await withStore((store) => loadDistricts(store, system, files, options))) say(line);
    });
}
