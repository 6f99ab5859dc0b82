import { redirect } from 'next/navigation';
import { OverviewPage } from '@/components/overview/overview-page';
import { services } from '@/server/bridge';

export const metadata = { title: 'Overview' };

export default async function Page({ params }: { params: Promise<{ system: string }> }) {
  const { system } = await params;
  const app = services();
  // The layout answers for a system that is not there.
  const found = app.systemNames().some(({ id }) => id === system) ? await app.system(system) : undefined;
  if (found?.observations === 0 && found.trips.count > 0) redirect(`/s/${system}/trips`);
  return <OverviewPage />;
}
