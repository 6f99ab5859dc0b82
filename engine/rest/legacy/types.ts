import { illegalArgument } from '@/lib/errors';
import type { IndexView } from '../../catalogue/index-view';
import { TYPE_SETTING } from '../../catalogue/settings';
import type { Engine } from '../../engine';
import type { Operation } from '../../write/bulk';

// As in Elasticsearch 6 and 7, an index has one mapping type at most. It is only a name, kept in a setting.

/** What the requests without types call any type. */
export const NO_TYPE = '_doc';

/** The name of a mapping that is for whichever type is written first. */
export const DEFAULT_TYPE = '_default_';

/** Undefined while the index has neither a type nor a field, and so can take any. */
export function typeOf({ flatSettings, mapping }: IndexView): string | undefined {
  const type = flatSettings[TYPE_SETTING];
  if (type === DEFAULT_TYPE) return undefined;
  return typeof type === 'string' ? type : mapping.root.children.size > 0 ? NO_TYPE : undefined;
}

export const ANY_TYPE = '_all';

export const typeAt = (engine: Engine, index: string) => engine.indices.resolve(index).map(typeOf)[0];

export const hasType = (engine: Engine, index: string, type = NO_TYPE) =>
  type === NO_TYPE || type === ANY_TYPE || typeAt(engine, index) === type;

export function checkType(index: IndexView, type: string): void {
  const own = typeOf(index) ?? type;
  if (own === type || type === DEFAULT_TYPE) return;
  throw illegalArgument(
    `Rejecting mapping update to [${index.name}] as the final mapping would have more than 1 type: [${own}, ${type}]`,
  );
}

/** Gives a function that readies an index for a write of a type, making the index if the write would. */
export function typeClaimer({ indices }: Engine) {
  const claimed = new Set<string>();
  return (
    { index: target, action, requireAlias }: Pick<Operation, 'index' | 'action' | 'requireAlias'>,
    type = NO_TYPE,
  ): void => {
    if (type === NO_TYPE || claimed.has(`${target} ${type}`)) return;
    const name = indices.writeIndexOf(target) ?? target;
    const find = () => indices.resolve(name, { ignoreUnavailable: true }).find((each) => each.name === name);
    if (!find() && action !== 'delete' && !requireAlias) indices.create(name);
    const index = find();
    if (!index) return;
    checkType(index, type);
    if (typeOf(index) === undefined) indices.putSettings(name, { [TYPE_SETTING]: type });
    claimed.add(`${target} ${type}`);
  };
}
