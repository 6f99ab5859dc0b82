import { existsSync, readFileSync } from 'node:fs';
import { realPath } from '../../support/real-data';

/** A request that the specification of its API rules out, which a client would not send. */
export class BadParameters extends Error {}

const specifications = new Map();

function specificationOf(api) {
  const file = realPath('rest-tests/api', `${api}.json`);
  if (!specifications.has(api))
    specifications.set(api, existsSync(file) ? JSON.parse(readFileSync(file, 'utf8'))[api] : undefined);
  return specifications.get(api);
}

const asText = (value) => (typeof value === 'string' ? value : JSON.stringify(value));

/** The HTTP request for one `do` step, by the API's specification. */
export function requestFor(api, { body, ...given }) {
  const specification = specificationOf(api);
  if (!specification) throw new Error(`the API [${api}] is not supported`);
  const values = new Map(Object.entries(given).map(([name, value]) => [name, [value ?? ''].flat().join()]));
  const partsOf = ({ parts }) => Object.keys(parts ?? {});
  const isPart = (name) => specification.url.paths.some((path) => partsOf(path).includes(name));
  const [chosen] = specification.url.paths
    .filter((path) => partsOf(path).every((name) => values.get(name)))
    .sort((a, b) => partsOf(b).length - partsOf(a).length);
  if (!chosen || (specification.body?.required && body === undefined))
    throw new BadParameters(`[${api}] lacks a required part`);
  const query = [...values].filter(
    ([name, value]) => !partsOf(chosen).includes(name) && (value !== '' || !isPart(name)),
  );
  const unknown = query.find(
    ([name]) => !specification.params?.[name] && !['human', 'filter_path', 'pretty'].includes(name),
  );
  if (unknown) throw new BadParameters(`[${api}] has no parameter [${unknown[0]}]`);
  const path = chosen.path.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(values.get(name)));
  return {
    method: chosen.methods[0],
    url: `${path}?${new URLSearchParams(query)}`,
    body:
      body === undefined || body === null
        ? ''
        : Array.isArray(body)
          ? `${body.map(asText).join('\n')}\n`
          : asText(body),
  };
}
