import { isUtf8 } from 'node:buffer';
import { buffer } from 'node:stream/consumers';
import iconv from 'iconv-lite';
import { parseDbf, parseShp } from 'shpjs';
import * as z from 'zod';
import { messageOf, UserError } from '@/lib/errors';
import { type JsonObject, jsonObject } from '@/lib/json';
import { listInputs } from '../files/inputs';
import { unpack } from '../files/unpack';

const position = z.tuple([z.number(), z.number()], z.unknown()).transform(([x, y]): Position => [x, y]);
const polygon = z.array(z.array(position).min(3)).min(1);

export type Position = [x: number, y: number];

/** Each polygon is its outer ring, then its holes. Points and lines have none. */
const geometry: z.ZodType<Position[][][]> = z.union([
  z.object({ type: z.literal('Polygon'), coordinates: polygon }).transform(({ coordinates }) => [coordinates]),
  z.object({ type: z.literal('MultiPolygon'), coordinates: z.array(polygon) }).transform((each) => each.coordinates),
  z
    .object({ type: z.literal('GeometryCollection'), geometries: z.array(z.lazy(() => geometry)) })
    .transform(({ geometries }) => geometries.flat()),
  z
    .object({ type: z.string().regex(/Point|LineString/) })
    .nullish()
    .transform(() => []),
]);

const feature = z.object({ properties: jsonObject.nullish(), geometry });
const namedCrs = z.object({ crs: z.object({ properties: z.object({ name: z.string() }) }) });

export interface Shape {
  fields: JsonObject;
  polygons: Position[][][];
}

/** The features of one file, in the file's own coordinates. */
export interface Layer {
  shapes: Shape[];
  /** The projection, where the file states it: a name or well-known text. */
  crs?: string;
}

/** UTF-16 by its mark, else UTF-8, else what Excel saves. */
export function textOf(bytes: Buffer): string {
  if (/^(fffe|feff)/.test(bytes.toString('hex', 0, 2))) return iconv.decode(bytes, 'utf-16');
  return iconv.decode(bytes, isUtf8(bytes) ? 'utf-8' : 'windows-1252');
}

/** Every plain file in a file, an archive or a folder, by name. */
export async function filesIn(path: string, name: string): Promise<Map<string, Buffer>> {
  const files = new Map<string, Buffer>();
  const refuse = (where: string, error: unknown) => {
    throw new UserError(`${where}: ${messageOf(error)}`);
  };
  for (const input of await listInputs([path], (each) => (each === path ? name : each))) {
    try {
      for await (const entry of unpack(input, () => {}, refuse)) files.set(entry.name, await buffer(entry.bytes));
    } catch (error) {
      if (error instanceof UserError) throw error;
      refuse(input.name, error);
    }
  }
  return files;
}

function shapesOf(features: unknown[]): Shape[] {
  return features.map((each, i) => {
    const read = feature.safeParse(each).data;
    if (!read) throw new Error(`feature ${i + 1} has a geometry that is not valid`);
    return { fields: read.properties ?? {}, polygons: read.geometry };
  });
}

function readGeoJson(bytes: Buffer): Layer {
  const json = jsonObject.parse(JSON.parse(textOf(bytes)));
  if (json.type === 'Topology') throw new Error('it is TopoJSON: save it as GeoJSON');
  const features = json.type === 'Feature' ? [json] : json.features;
  if (!Array.isArray(features)) throw new Error('it is JSON, but not GeoJSON: it has no "features"');
  return { shapes: shapesOf(features), crs: namedCrs.safeParse(json).data?.crs.properties.name };
}

function readShapefile(shp: Buffer, beside: (extension: string) => Buffer | undefined): Layer {
  const dbf = beside('dbf');
  if (!dbf) throw new Error("its .dbf file, which has the names, is missing: give the shapefile's parts as one zip");
  const stated = beside('cpg')?.toString().trim().replace(/^8859/, 'iso-8859-').replace('--', '-');
  const records = dbf.subarray(dbf.readUInt16LE(8));
  const rows = parseDbf(dbf, stated || (isUtf8(records) ? 'utf-8' : 'windows-1252'));
  const geometries = parseShp(shp);
  if (rows.length !== geometries.length)
    throw new Error(`it has ${geometries.length} shapes, but its .dbf file has ${rows.length} rows`);
  const features = geometries.map((each, i) => ({ geometry: each, properties: rows[i] }));
  return { shapes: shapesOf(features), crs: beside('prj')?.toString().trim() || undefined };
}

/** The one GeoJSON file or shapefile at a path. */
export async function readLayer(path: string, name: string): Promise<Layer> {
  const files = await filesIn(path, name);
  const isShapefile = (bytes: Buffer) => bytes.toString('hex', 0, 4) === '0000270a';
  const isJson = (bytes: Buffer) => /^\s*\{/.test(textOf(bytes.subarray(0, 200)));
  const shapefiles = [...files].filter(([each, bytes]) => isShapefile(bytes) && !/\.shx$/i.test(each));
  const layers = shapefiles.length > 0 ? shapefiles : [...files].filter(([, bytes]) => isJson(bytes));
  const [first, second] = layers;
  if (!first) throw new UserError(`${name}: it is neither GeoJSON nor a zipped shapefile`);
  if (second)
    throw new UserError(`${name} holds several layers (${layers.map(([each]) => each).join(', ')}): give one`);
  const [file, bytes] = first;
  const beside = (extension: string) =>
    [...files].find(([each]) => each.toLowerCase() === `${file.slice(0, -3)}${extension}`.toLowerCase())?.[1];
  try {
    return isShapefile(bytes) ? readShapefile(bytes, beside) : readGeoJson(bytes);
  } catch (error) {
    throw new UserError(`${file}: ${error instanceof SyntaxError ? 'it is not valid JSON: ' : ''}${messageOf(error)}`);
  }
}
