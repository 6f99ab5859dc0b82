import { looseText } from '../common/reading';
import { objectOr, objectsIn } from './adapter';
import { FeedError } from './errors';

const SYSTEMS_LISTED = 30;

/** The discovery file of the newest version that is read here, else of any. */
function newestOf(versions: unknown): string | undefined {
  const rank = (version: unknown) => (/^[1-3]\.\d+$/.test(String(version)) ? Number(version) : 0);
  return objectsIn(versions)
    .sort((a, b) => rank(b.version) - rank(a.version))
    .map(({ url }) => looseText(url))
    .find(Boolean);
}

/**
 * Where GBFS's `manifest.json` or `gbfs_versions.json` leads; undefined if the reply is neither. The fragment of the
 * user's address chooses among a manifest's systems.
 */
export function followManifest(json: unknown, address: URL): { discovery: string; system?: string } | undefined {
  const { datasets, versions } = objectOr(objectOr(json).data);
  const newest = newestOf(versions);
  if (newest) return { discovery: newest };
  if (!Array.isArray(datasets)) return undefined;
  const systems = objectsIn(datasets).flatMap(({ system_id, versions }) => {
    const [system, discovery] = [looseText(system_id), newestOf(versions)];
    return system && discovery ? [{ system, discovery }] : [];
  });
  const matches = systems.filter(({ system }) => !address.hash || new URL(`#${system}`, address).hash === address.hash);
  if (matches.length === 1) return matches[0];
  if (systems.length === 0) throw new FeedError('this manifest lists no system');
  // A query may hold a key.
  const choices = systems.slice(0, SYSTEMS_LISTED).map((each) => `${each.system} (${each.discovery.split('?')[0]})`);
  const more = systems.length > SYSTEMS_LISTED ? `; and ${systems.length - SYSTEMS_LISTED} more` : '';
  const problem = address.hash ? `has no system "${address.hash.slice(1)}"` : `lists ${systems.length} systems`;
  throw new FeedError(
    `this manifest ${problem}; end its address with # and an id, or give a system's own address: ${choices.join('; ')}${more}`,
  );
}
