import type { RowOf } from '@/app/types';
import { counted, number, percent } from '../data/format';

export const spanText = (minutes: number) =>
  minutes === 60 ? 'an hour' : minutes % 60 === 0 ? counted(minutes / 60, 'hour') : counted(minutes, 'minute');

/** Nothing ahead is certain, so a chance is never rounded to all or nothing. */
export const chanceText = (chance: number) =>
  chance > 0.99 ? 'over 99%' : chance < 0.01 ? 'under 1%' : percent(chance);

/** The whole counts within the band. */
export function bandText({ low_bicycles, high_bicycles }: RowOf<'forecast'>): string {
  const [low, high] = [Math.ceil(low_bicycles), Math.floor(high_bicycles)];
  return low === high ? counted(low, 'bike') : `${number(low)} to ${number(high)} bikes`;
}

export function chancesText({ bike_chance, dock_chance }: RowOf<'forecast'>): string {
  const dock = dock_chance === null ? '' : `, and of a free dock ${chanceText(dock_chance)}`;
  return `the chance of a bike is ${chanceText(bike_chance)}${dock}`;
}
