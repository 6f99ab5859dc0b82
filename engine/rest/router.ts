import { CodedError, illegalArgument } from '@/lib/errors';
import type { Route } from './call';

interface Entry {
  methods: string[];
  steps: string[];
  route: Route;
}

const isVariable = (step: string) => step.startsWith('{');

/** A leading underscore marks an endpoint, so that one which is not implemented is never taken for an index or a type. */
function fits(step: string, segment: string, steps: string[]): boolean {
  if (!isVariable(step)) return step === segment;
  if (step === '{index}' || step === '{type}')
    return (
      !segment.startsWith('_') || segment === '_all' || (['_doc', '_default_'].includes(segment) && step === '{type}')
    );
  return !(step === '{id}' && steps.includes('{type}') && segment.startsWith('_'));
}

/** More fixed steps win, and then later ones: `/i/_doc/_search` is a search. */
const rank = ({ steps }: Entry) => steps.reduce((sum, step, i) => (isVariable(step) ? sum : sum + 100 + i), 0);

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw illegalArgument(`[${segment}] is not a valid part of a URL`);
  }
}

const stepsOf = (path: string) => path.split('/').filter(Boolean);

export class Router {
  private readonly entries: Entry[];

  constructor(routes: Route[]) {
    const entries = routes.flatMap((route) =>
      route.paths.map((line) => {
        const [methods = '', path = ''] = line.split(' ');
        return { methods: methods.split(','), steps: stepsOf(path), route };
      }),
    );
    this.entries = entries.sort((a, b) => rank(b) - rank(a));
  }

  /** The route, and the values of its path's variables. */
  find(method: string, path: string): { route: Route; parts: [string, string][] } {
    const segments = stepsOf(path).map(decode);
    const fitting = this.entries.filter(
      ({ steps }) => steps.length === segments.length && steps.every((step, i) => fits(step, segments[i] ?? '', steps)),
    );
    const entry = fitting.find(({ methods }) => methods.includes(method));
    if (!entry) {
      const allowed = [...new Set(fitting.flatMap(({ methods }) => methods))];
      if (allowed.length === 0)
        throw illegalArgument(`no handler found for uri [${path}] and method [${method}]: it is not supported`);
      throw new CodedError(
        405,
        'method_not_allowed',
        `Incorrect HTTP method for uri [${path}] and method [${method}], allowed: [${allowed.join(', ')}]`,
      );
    }
    const parts = entry.steps.flatMap((step, i): [string, string][] =>
      isVariable(step) ? [[step.slice(1, -1), segments[i] ?? '']] : [],
    );
    return { route: entry.route, parts };
  }
}
