'use client';

import { QueryClient, QueryClientProvider } from '@tanstack/react-query';
import { type ReactNode, useState, useSyncExternalStore } from 'react';
import { type Site, SiteContext } from '../data/contexts';

const darkQuery = () => matchMedia('(prefers-color-scheme: dark)');

function onSchemeChange(notify: () => void) {
  const query = darkQuery();
  query.addEventListener('change', notify);
  return () => query.removeEventListener('change', notify);
}

type Props = Pick<Site, 'basemap' | 'systems'> & { theme: 'light' | 'dark' | undefined; children: ReactNode };

export function Providers({ basemap, systems, theme: initialTheme, children }: Props) {
  // The server is on this machine or near it, so being offline is no reason not to ask.
  const [client] = useState(
    () =>
      new QueryClient({
        defaultOptions: { queries: { retry: false, networkMode: 'always' }, mutations: { networkMode: 'always' } },
      }),
  );
  const [theme, setTheme] = useState(initialTheme);
  const prefersDark = useSyncExternalStore(
    onSchemeChange,
    () => darkQuery().matches,
    () => false,
  );
  const isDark = theme ? theme === 'dark' : prefersDark;

  function toggleTheme() {
    const next = isDark ? 'light' : 'dark';
    document.documentElement.dataset.theme = next;
    // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API is missing over plain HTTP
    document.cookie = `theme=${next}; path=/; max-age=31536000; samesite=lax`;
    setTheme(next);
  }

  return (
    <QueryClientProvider client={client}>
      <SiteContext value={{ basemap, systems, isDark, toggleTheme }}>{children}</SiteContext>
    </QueryClientProvider>
  );
}
