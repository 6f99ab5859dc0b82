import { EmbeddedBackend } from '../../backends/embedded/embedded-backend';
import type { IndexAdmin } from './copies';

const isAdmin = (backend: object): backend is IndexAdmin => 'createIndex' in backend && 'updateAliases' in backend;

export function adminOf(backend: object): IndexAdmin {
  if (isAdmin(backend)) return backend;
  if (!(backend instanceof EmbeddedBackend)) throw new Error('this backend cannot be reindexed');
  const { indices } = backend.engine;
  return {
    createIndex: async (name, body) => void indices.create(name, body),
    updateAliases: async (actions) => void indices.updateAliases(actions),
  };
}
