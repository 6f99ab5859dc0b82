import type { JsonObject } from '@/lib/json';
import type { SearchContext } from '../../query/context';
import type { Fetcher } from '../fetch';

export type Suggester = (
  text: string,
  json: unknown,
  context: SearchContext,
  fetcher: Fetcher,
) => { text: string; offset: number; length: number; options: JsonObject[] }[];
