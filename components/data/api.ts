import type { PathOf, Replies } from '@/app/types';

export type Parameters = Record<string, string | number | null | undefined>;

export function withQuery(path: string, parameters: Parameters): string {
  const given = Object.entries(parameters).flatMap(([name, value]) =>
    value === null || value === undefined || value === '' ? [] : [[name, String(value)]],
  );
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}

export const systemPath = (system: string) => `/api/systems/${system}`;

/** Throws the route's own one-line error. */
export async function request(url: string, init: RequestInit = {}): Promise<Response> {
  const response = await fetch(url, init).catch((error) => {
    throw init.signal?.aborted ? error : new Error('The server cannot be reached. Is Rackwatch still running?');
  });
  if (response.ok) return response;
  const body: { error?: string } = await response.json().catch(() => ({}));
  throw new Error(body.error ?? `The server answered ${response.status}.`);
}

interface Call {
  query?: Parameters;
  body?: object;
  signal?: AbortSignal;
}

/** Calls a route, whose name gives the type of its reply. */
export async function api<Route extends keyof Replies>(
  route: Route,
  call: Call & PathOf<Route>,
): Promise<Replies[Route]> {
  const { query = {}, body, signal } = call;
  const [method, pattern = ''] = route.split(' ');
  const values = new Map(Object.entries(call));
  const path = pattern.replace(/:(\w+)/g, (_, name) => encodeURIComponent(String(values.get(name))));
  const content =
    body instanceof FormData || !body
      ? { body }
      : { body: JSON.stringify(body), headers: { 'content-type': 'application/json' } };
  return (await request(withQuery(path, query), { method, signal, ...content })).json();
}
