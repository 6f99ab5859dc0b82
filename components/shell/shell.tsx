'use client';

import Link from 'next/link';
import { usePathname, useRouter } from 'next/navigation';
import { type ReactNode, useEffect, useRef } from 'react';
import { useSite } from '../data/contexts';

export function NavLink({ href, children }: { href: string; children: ReactNode }) {
  const isCurrent = usePathname() === href.split('?')[0];
  const link = useRef<HTMLAnchorElement>(null);
  // On a phone the links are one row that scrolls sideways.
  useEffect(() => {
    const { current } = link;
    if (isCurrent && current) current.parentElement?.scrollTo({ left: current.offsetLeft - 80 });
  }, [isCurrent]);
  return (
    <Link ref={link} href={href} prefetch={false} aria-current={isCurrent ? 'page' : undefined}>
      {children}
    </Link>
  );
}

/** The frame of every page. `links` are those of the current system. */
export function Shell({ system, links, children }: { system?: string; links?: ReactNode; children: ReactNode }) {
  const { systems, isDark, toggleTheme } = useSite();
  const router = useRouter();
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
        <nav className="nav" aria-label="Pages">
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
