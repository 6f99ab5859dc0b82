import { onTestFinished } from 'vitest';
import { Engine } from '@/engine/engine';
import { handleRest } from '@/engine/rest/rest';
import { openEnginePort } from '@/server/engine-port';

const OPEN_RULES = { host: '127.0.0.1', token: undefined, publicRead: false };

/** The engine's port on loopback, over an empty engine in this thread. Resolves to its address. */
export async function serveEngine({ closeWith = onTestFinished, ...options } = {}) {
  const engine = new Engine(':memory:');
  const answer = async (request) => handleRest(engine, request);
  const listener = await openEnginePort({ port: 0, rules: OPEN_RULES, answer, ...options });
  closeWith(async () => {
    await listener.close();
    engine.close();
  });
  return listener.url;
}
