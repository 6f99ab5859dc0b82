'use client';

import Link from 'next/link';
import { usePathname, useRouter } from 'next/navigation';
import { type ReactNode, useState } from 'react';
import { useSite } from '../data/contexts';
import { NavLink } from './navigation';

/** The frame of every page. `links` are those of the current system. */
export function Shell({ system, links, children }: { system?: string; links?: ReactNode; children: ReactNode }) {
  const { systems, isDark, toggleTheme } = useSite();
  const router = useRouter();
  // On a phone the links fold away, and do so again on the next page.
  const path = usePathname();
  const [openOn, setOpenOn] = useState<string>();
  const isOpen = openOn === path;
  return (
    <div className="shell">
      <header className="sidebar">
        <a className="skip" href="#page">
          Skip to the page
        </a>
        <Link href="/" prefetch={false} className="brand">
          Rackwatch
        </Link>
        <select aria-label="System" value={system ?? ''} onChange={(event) => router.push(`/s/${event.target.value}`)}>
          {system === undefined && <option value="">Open a system…</option>}
          {systems.map(({ id, name }) => (
            <option key={id} value={id}>
              {name}
            </option>
          ))}
        </select>
        <button
          type="button"
          className="button nav-toggle"
          aria-expanded={isOpen}
          aria-controls="pages"
          onClick={() => setOpenOn(isOpen ? undefined : path)}
        >
          Menu
        </button>
        <nav
          id="pages"
          className="nav"
          aria-label="Pages"
          onClick={() => setOpenOn(undefined)}
          onKeyDown={({ key }) => key === 'Escape' && setOpenOn(undefined)}
        >
          {links}
          <NavLink href="/systems">All systems</NavLink>
        </nav>
        <button type="button" className="button quiet theme-toggle" onClick={toggleTheme}>
          <span aria-hidden="true">◐</span>
          {isDark ? 'Light' : 'Dark'}
          <span className="visually-hidden"> theme</span>
        </button>
      </header>
      <main id="page" className="page">
        {children}
      </main>
    </div>
  );
}
