import Link from 'next/link';
import { Shell } from '@/components/shell/shell';

export default function NotFound() {
  return (
    <Shell>
      <h1>Nothing here</h1>
      <p className="lead">
        There is no such page, or the system has been removed. <Link href="/systems">See all systems</Link>.
      </p>
    </Shell>
  );
}
