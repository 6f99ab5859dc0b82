import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import { at } from '@/lib/arrays';
import { DAY } from '@/lib/time/duration';
import type { Answer } from '../registry';
import type { Cell, Column, Row } from '../report';
import { type CellType, momentsOf, Timeline } from './timeline';

const GROUP_ROWS = 100_000;

interface Encoding {
  element: Omit<SchemaElement, 'name'>;
  /** Undefined if the cell is not of this type. */
  encode(cell: NonNullable<Cell>): unknown;
}

const parsed = (pattern: RegExp, convert: (instant: number) => unknown) => (cell: Cell) =>
  typeof cell === 'string' && pattern.test(cell) ? convert(Date.parse(cell)) : undefined;

/** In the order in which they are tried. */
const ENCODINGS = new Map<CellType, Encoding>([
  ['whole', { element: { type: 'INT64' }, encode: (cell) => (Number.isSafeInteger(cell) ? BigInt(cell) : undefined) }],
  ['number', { element: { type: 'DOUBLE' }, encode: (cell) => (typeof cell === 'number' ? cell : undefined) }],
  ['flag', { element: { type: 'BOOLEAN' }, encode: (cell) => (typeof cell === 'boolean' ? cell : undefined) }],
  [
    'time',
    {
      element: {
        type: 'INT64',
        converted_type: 'TIMESTAMP_MILLIS',
        logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MILLIS' },
      },
      encode: parsed(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(Z|[-+]\d\d:\d\d)$/, BigInt),
    },
  ],
  [
    'date',
    {
      element: { type: 'INT32', converted_type: 'DATE' },
      encode: parsed(/^\d{4}-\d\d-\d\d$/, (instant) => instant / DAY),
    },
  ],
  ['text', { element: { type: 'BYTE_ARRAY', converted_type: 'UTF8' }, encode: String }],
]);

/** Users' text may look like anything, and a column may have no value to go by. */
const TEXT_NAME = /(^|_)(station|name|district|zone)$/;
const TIME_NAME = /^(time|at|start|end|from|to|first|last|since)$/;

function typeOf({ name, decimals }: Column, rows: Row[]): CellType {
  if (decimals !== undefined || /(^|_)(lat|lon)$/.test(name)) return 'number';
  const cells = rows.flatMap((row) => row[name] ?? []);
  if (TEXT_NAME.test(name) && cells.every((cell) => typeof cell === 'string')) return 'text';
  if (cells.length === 0 && TIME_NAME.test(name)) return 'time';
  return [...ENCODINGS].find(([, { encode }]) => cells.every((cell) => encode(cell) !== undefined))?.[0] ?? 'text';
}

function encoderOf(name: string, type: CellType): (cell: Cell | undefined) => unknown {
  const encoding = ENCODINGS.get(type);
  return (cell) => {
    if (cell === null || cell === undefined) return null;
    const value = encoding?.encode(cell);
    if (value === undefined) throw new Error(`the column ${name} began as ${type}, and cannot hold ${cell}`);
    return value;
  };
}

interface Group {
  types: ReadonlyMap<string, CellType>;
  /** By column. */
  data: unknown[][];
}

/** There is at least one, so that an answer with no rows still has its columns. */
async function* groupsOfRows({ columns, batches }: Answer): AsyncGenerator<Group> {
  let known: Group['types'] | undefined;
  function groupOf(rows: Row[]): Group {
    const types = known ?? new Map(columns.map((column) => [column.name, typeOf(column, rows)]));
    known = types;
    return { types, data: [...types].map(([name, type]) => rows.map((row) => row[name]).map(encoderOf(name, type))) };
  }
  let held: Row[] = [];
  for await (const rows of batches) {
    held = held.concat(rows);
    if (held.length >= GROUP_ROWS) yield groupOf(held.splice(0));
  }
  yield groupOf(held);
}

async function* groupsOfTimeline({ types, pages }: Timeline): AsyncGenerator<Group> {
  const encoders = [...types].map(([name, type]) => encoderOf(name, type));
  let data: unknown[][] = encoders.map(() => []);
  for await (const page of pages) {
    const columns = page.columns.map(({ values, codes }, i) => ({ codes, values: values.map(at(encoders, i + 1)) }));
    for await (const moments of momentsOf(page, GROUP_ROWS / 10)) {
      for (const { time, states } of moments) {
        const [instant, times] = [at(encoders, 0)(time), at(data, 0)];
        for (let row = 0; row < states.length; row++) times.push(instant);
        for (const [i, { values, codes }] of columns.entries()) {
          const cells = at(data, i + 1);
          for (const state of states) cells.push(values[codes[state] ?? 0]);
        }
      }
      if (at(data, 0).length < GROUP_ROWS) continue;
      yield { types, data };
      data = encoders.map(() => []);
    }
  }
  yield { types, data };
}

/** Times are instants in UTC. The city's zone and the notes are in the file's metadata, under `rackwatch`. */
export async function* parquet(answer: Answer): AsyncGenerator<Uint8Array> {
  const { batches, report, system, notes } = answer;
  const bytes = new ByteWriter();
  const takeBytes = () => {
    const written = bytes.getBytes().slice();
    bytes.index = 0;
    return written;
  };
  let writer: ParquetWriter | undefined;
  for await (const group of batches instanceof Timeline ? groupsOfTimeline(batches) : groupsOfRows(answer)) {
    const columnData = [...group.types].map(([name, type], i) => ({ name, type, data: at(group.data, i) }));
    // A file leaves the page that said so behind, so each row says it.
    if (system.simulated) columnData.push({ name: 'simulated', type: 'flag', data: at(group.data, 0).map(() => true) });
    const fields = columnData.map(
      ({ name, type }): SchemaElement => ({ name, repetition_type: 'OPTIONAL', ...ENCODINGS.get(type)?.element }),
    );
    writer ??= new ParquetWriter({ writer: bytes, schema: [{ name: 'root', num_children: fields.length }, ...fields] });
    await writer.write({
      columnData: columnData.map(({ name, data }) => ({ name, data })),
      rowGroupSize: 2 * GROUP_ROWS,
    });
    yield takeBytes();
  }
  if (!writer) return;
  const { id, timezone, credit, licence } = system;
  writer.kvMetadata = [
    { key: 'rackwatch', value: JSON.stringify({ report, system: id, timezone, credit, licence, notes }) },
  ];
  await writer.finish();
  yield takeBytes();
}
