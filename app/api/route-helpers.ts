import { type Services, services } from '@/server/bridge';
import type { PathOf, Replies } from '../types';

const MAX_JSON_MB = 1;
const MAX_FORM_MB = 100;
const MAX_DEPTH = 200;

class BadRequest extends Error {
  constructor(
    message: string,
    readonly status = 400,
  ) {
    super(message);
  }
}

interface Call<Params> {
  request: Request;
  params: Params;
  query: Record<string, string>;
  app: Services;
}

/** Turns a function into a route. What it returns becomes JSON; what it throws, `{ "error": "…" }` with a fitting status. */
export function route<Params = object>(handle: (call: Call<Params>) => unknown) {
  return async (request: Request, context: { params: Promise<Params> }): Promise<Response> => {
    const app = services();
    try {
      const query = Object.fromEntries(new URL(request.url).searchParams);
      const result = await handle({ request, params: await context.params, query, app });
      return result instanceof Response
        ? result
        : Response.json(result ?? {}, { headers: { 'cache-control': 'no-store' } });
    } catch (error) {
      const { status, message } = error instanceof BadRequest ? error : app.failure(error);
      // The rest of a body that was too large is still on its way, so the connection cannot be used again.
      return Response.json({ error: message }, { status, headers: status === 413 ? { connection: 'close' } : {} });
    }
  };
}

/** A route whose reply the pages rely on. */
export const jsonRoute = <Route extends keyof Replies>(
  handle: (call: Call<PathOf<Route>>) => Replies[Route] | Promise<Replies[Route]>,
) => route(handle);

export async function* bytesOf({ body }: Request): AsyncGenerator<Uint8Array> {
  const reader = body?.getReader();
  for (let next = await reader?.read(); next && !next.done; next = await reader?.read()) yield next.value;
}

function depthOf(json: string): number {
  let [depth, deepest, inString] = [0, 0, false];
  for (let i = 0; i < json.length; i++) {
    const character = json[i];
    if (character === '\\') i++;
    else if (character === '"') inString = !inString;
    else if (!inString && (character === '[' || character === '{')) deepest = Math.max(deepest, ++depth);
    else if (!inString && (character === ']' || character === '}')) depth--;
  }
  return deepest;
}

async function wholeBody(request: Request, megabytes: number): Promise<Buffer<ArrayBuffer>> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of bytesOf(request)) {
    size += chunk.length;
    if (size > megabytes * 2 ** 20) throw new BadRequest(`the request is larger than ${megabytes} MB`, 413);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export async function formBody(request: Request): Promise<FormData> {
  const headers = { 'content-type': request.headers.get('content-type') ?? '' };
  return new Response(await wholeBody(request, MAX_FORM_MB), { headers }).formData().catch(() => {
    throw new BadRequest('the body must be a form, as multipart/form-data');
  });
}

export async function jsonBody(request: Request): Promise<Record<string, unknown>> {
  const text = (await wholeBody(request, MAX_JSON_MB)).toString();
  if (depthOf(text) > MAX_DEPTH) throw new BadRequest(`the request is nested more than ${MAX_DEPTH} deep`);
  try {
    const json = JSON.parse(text);
    if (typeof json === 'object' && json !== null && !Array.isArray(json)) return json;
  } catch {
    // Falls through to the same refusal as any other body that is no object.
  }
  throw new BadRequest('the body must be a JSON object');
}

/** Makes each piece only when the client is ready for it. A failure midway breaks the connection, so it cannot pass for the end. */
export function streamOf(pieces: AsyncIterable<string | Uint8Array>): ReadableStream<Uint8Array> {
  const iterator = pieces[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller) {
      const next = await iterator.next();
      if (next.done) controller.close();
      else controller.enqueue(Buffer.from(next.value));
    },
    cancel: async () => void (await iterator.return?.()),
  });
}
