import Link from 'next/link';
import { usePathname } from 'next/navigation';
import type { SystemOverview } from '@/app/types';
import { useSite, useSystem } from '../data/contexts';
import { useScope } from '../data/use-scope';

type Need = (system: SystemOverview, systems: number) => boolean;

/** A system with nothing yet shows the pages that its first poll will fill. */
const counts: Need = ({ observations, trips }) => observations > 0 || trips.count === 0;
const history: Need = (system) => system.observations > 0;
const trips: Need = (system) => system.trips.count > 0;
const places: Need = (system, systems) => counts(system, systems) && system.centre !== null;
const docks: Need = (system, systems) => counts(system, systems) && system.hasDocks;
const always: Need = () => true;

type Page = [path: string, title: string, need: Need];

/** A section with no name stands for its one page. */
const SECTIONS: [name: string, ...Page[]][] = [
  ['', ['', 'Overview', counts]],
  ['', ['/map', 'Map', places]],
  ['', ['/stations', 'Stations', counts]],
  [
    'Service',
    ['/outages', 'Outages', counts],
    ['/service-level', 'Service level', counts],
    ['/availability', 'Availability', counts],
  ],
  ['Movement', ['/flows', 'Flows', counts], ['/trips', 'Trips', trips], ['/types', 'Station types', docks]],
  [
    'Forecast',
    ['/forecast', 'Next hours', history],
    ['/lost-demand', 'Lost demand', history],
    ['/forecast-accuracy', 'Accuracy', history],
  ],
  ['', ['/districts', 'Districts', places]],
  ['', ['/compare', 'Compare', (system, systems) => history(system, systems) && systems > 1]],
  [
    'Data',
    ['/quality', 'Quality', counts],
    ['/console', 'Console', always],
    ['/settings', 'Feed and settings', always],
  ],
];

export function NavLink({ href, children }: { href: string; children: string }) {
  const isCurrent = usePathname() === href.split('?')[0];
  return (
    <Link href={href} prefetch={false} aria-current={isCurrent ? 'page' : undefined}>
      {children}
    </Link>
  );
}

/** The pages that the system has data for. Only the current section shows its own. */
export function SystemLinks() {
  const system = useSystem();
  const comparable = useSite().systems.filter(({ hasOnlyTrips }) => !hasOnlyTrips).length;
  const { link } = useScope();
  const current = usePathname();
  return SECTIONS.map(([name, ...all]) => {
    const pages = all.filter(([, , need]) => need(system, comparable));
    const links = pages.map(([path, title]) => (
      <NavLink key={path} href={link(path)}>
        {title}
      </NavLink>
    ));
    const [first, second] = pages;
    if (!first || !second) return links;
    return (
      <div key={name} className="nav-section" data-open={pages.some(([path]) => current === `/s/${system.id}${path}`)}>
        <Link href={link(first[0])} prefetch={false}>
          {name}
        </Link>
        <div>{links}</div>
      </div>
    );
  });
}
