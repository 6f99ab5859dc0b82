import { createContext, useContext } from 'react';
import type { Basemap, SystemName, SystemOverview } from '@/app/types';

export interface Site {
  basemap: Basemap;
  systems: SystemName[];
  isDark: boolean;
  toggleTheme(): void;
}

export const SiteContext = createContext<Site | undefined>(undefined);
export const SystemContext = createContext<SystemOverview | undefined>(undefined);

function required<T>(value: T | undefined): T {
  if (value === undefined) throw new Error('a component is outside its provider');
  return value;
}

export const useSite = () => required(useContext(SiteContext));

/** The system whose pages these are, kept current as polls arrive. */
export const useSystem = () => required(useContext(SystemContext));
