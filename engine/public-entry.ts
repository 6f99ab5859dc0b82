import { Engine } from './engine';
import type * as Api from './public-api';
import { handleRest } from './rest/rest';

export const openEngine: typeof Api.openEngine = (file, { cacheBytes } = {}) => {
  const engine = new Engine(file, { cacheBytes });
  return {
    request(method, url, body) {
      const reply = handleRest(engine, { method, url, body: typeof body === 'string' ? body : JSON.stringify(body) });
      const isJson = reply.contentType.startsWith('application/json') && reply.body !== '';
      return { status: reply.status, body: isJson ? JSON.parse(reply.body) : reply.body };
    },
    close: () => engine.close(),
  };
};
