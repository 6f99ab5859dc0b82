import { createContext, useContext } from 'react';
import type { Basemap, Home, SystemName, SystemOverview } from '@/app/types';

export interface Site {
  basemap: Basemap;
  systems: SystemName[];
  isDark: boolean;
  toggleTheme(): void;
}

export const SiteContext = createContext<Site | undefined>(undefined);
export const SystemContext = createContext<SystemOverview | undefined>(undefined);
/** The circle that the pages open on, for a system that has no centre set. */
export const HomeContext = createContext<Home | undefined>(undefined);

export const systemKey = (id: string) => ['system', id];

function required<T>(value: T | undefined): T {
  if (value === undefined) throw new Error('a component is outside its provider');
  return value;
}

export const useSite = () => required(useContext(SiteContext));

/** The system whose pages these are, kept current as polls arrive. */
export const useSystem = () => required(useContext(SystemContext));
