import type { Change, Guard, Write } from '@/engine';
import { illegalArgument } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import { TimeZone } from '@/lib/time/zone';
import { dayOf } from '../observations/observation';
import type { System } from '../systems/systems';
import { refusal } from './documents';
import { type Day, dayIn, FAMILIES, reachesOurs, TEMPLATE_PRIORITY } from './families';

/** Limits that a user may raise on the app's indices, with the values that the app counts on. */
const RAISABLE = new Map(
  Object.entries({
    'index.max_result_window': 10_000,
    'index.max_terms_count': 65_536,
    'index.max_docvalue_fields_search': 100,
    'index.max_script_fields': 32,
  }),
);
const HARMLESS = new Set(['index.refresh_interval', 'index.number_of_replicas']);

const isHarmless = ([name, value]: [string, unknown]) =>
  HARMLESS.has(name) || (RAISABLE.has(name) && (value === null || Number(value) >= Number(RAISABLE.get(name))));

/** Keeps what comes through the engine's port from damaging the app's indices. Deleting a day or a document is no damage. */
export class PortGuard implements Guard {
  constructor(private readonly findSystem: (id: string) => System | undefined) {}

  admit(write: Write): Write {
    this.checkNotCache(write.index);
    const named = dayIn(write.index);
    const owner = named ?? this.behindAlias(write.index);
    if (!owner) return write;
    const { family, system } = owner;
    const { id, instant, source } = family.check(write.source, TimeZone.of(this.systemOf(system).timezone));
    const index = family.indexOf(system, dayOf(instant));
    if (named && named.day !== dayOf(instant))
      throw refusal(
        `the ${family.noun} belongs in [${index}], by its time in UTC: write it to [${family.aliasOf(system)}], which finds the day`,
      );
    if ((write.id ?? id) !== id)
      throw refusal(`the id of this ${family.noun} is [${id}], not [${write.id}]: leave it out, and it is worked out`);
    return { index: named ? write.index : index, id, source };
  }

  create(index: string, body: JsonObject): JsonObject | undefined {
    const day = dayIn(index);
    if (!day || index !== day.family.indexOf(day.system, day.day)) {
      this.checkFree(index);
      return undefined;
    }
    const system = this.systemOf(day.system);
    if (Object.keys(body).length > 0) throw illegalArgument(`[${index}] is made as Rackwatch needs it: send no body`);
    return { ...day.family.blueprintOf(system), aliases: { [day.family.aliasOf(system.id)]: {} } };
  }

  check(change: Change): void {
    switch (change.kind) {
      case 'delete document':
        this.checkNotCache(change.index);
        return;
      case 'add alias': {
        const isMending = this.belongsUnder(change.index, change.alias) && Object.keys(change.definition).length === 0;
        if (!isMending) this.checkFree(change.alias);
        return;
      }
      case 'remove alias':
        if (!this.belongsUnder(change.index, change.alias)) return;
        throw illegalArgument(
          `[${change.index}] must stay in [${change.alias}], or reports would miss its day; to drop the day, delete the index`,
        );
      case 'put template':
        for (const alias of change.aliases) this.checkFree(alias);
        if (change.isComposable && change.priority >= TEMPLATE_PRIORITY && change.patterns.some(reachesOurs))
          throw illegalArgument(
            `a template for [${change.patterns}] could apply to Rackwatch's own indices: give it a priority below ${TEMPLATE_PRIORITY}, or narrower patterns`,
          );
        this.checkTemplateName(change);
        return;
      case 'remove template':
        this.checkTemplateName(change);
        return;
      default:
        if (!this.dayOfSystem(change.index) && !this.isCache(change.index)) return;
        if (change.kind === 'settings' && Object.entries(change.settings).every(isHarmless)) return;
        throw illegalArgument(
          change.kind === 'close'
            ? `[${change.index}] is Rackwatch's own, and must stay open`
            : `[${change.index}] is Rackwatch's own: its limits can be raised, and "rackwatch reindex" changes its mappings`,
        );
    }
  }

  private systemOf(id: string): System {
    const system = this.findSystem(id);
    if (system) return system;
    throw illegalArgument(`that name is for a day of the system "${id}", which does not exist: add or import it first`);
  }

  private dayOfSystem(index: string): Day | undefined {
    const day = dayIn(index);
    return day && this.findSystem(day.system) && day;
  }

  private behindAlias(name: string): Omit<Day, 'day'> | undefined {
    const family = FAMILIES.find((each) => name.startsWith(each.aliasOf('')));
    const system = family && this.findSystem(name.slice(family.aliasOf('').length));
    return system && { family, system: system.id };
  }

  /** A rebuilt day also goes by the name of the index that it replaced. */
  private belongsUnder(index: string, alias: string): boolean {
    const found = this.dayOfSystem(index);
    return (
      found !== undefined &&
      [found.family.aliasOf(found.system), found.family.indexOf(found.system, found.day)].includes(alias)
    );
  }

  private isCache(name: string): boolean {
    const system = /^(?:stations-(\w+)$|digests-(\w+)-)/.exec(name)?.slice(1).join('');
    return system !== undefined && this.findSystem(system) !== undefined;
  }

  private checkNotCache(index: string): void {
    if (this.isCache(index))
      throw illegalArgument(
        `[${index}] is a cache of Rackwatch's own: it can be deleted whole, and is then made again`,
      );
  }

  /** Refuses a name that the app uses, or that one of its wildcards or templates would catch. */
  private checkFree(name: string): void {
    const system = /^(?:rebuilt-)?(?:bikes|trips)-(\w+)(?:-|$)/.exec(name)?.[1];
    if (!dayIn(name) && !this.isCache(name) && !(system && this.findSystem(system))) return;
    throw illegalArgument(
      `the name [${name}] is kept for Rackwatch's own indices: begin it otherwise, as in [copy-${name}]`,
    );
  }

  private checkTemplateName({ name, isComposable }: { name: string; isComposable: boolean }): void {
    if (isComposable && (name.startsWith('rackwatch-') || this.behindAlias(name)))
      throw illegalArgument(`the template [${name}] is Rackwatch's own`);
  }
}
