import { notFound } from 'next/navigation';
import type { ReactNode } from 'react';
import { SystemShell } from '@/components/shell/system-shell';
import { services } from '@/server/bridge';

export default async function SystemLayout({
  params,
  children,
}: {
  params: Promise<{ system: string }>;
  children: ReactNode;
}) {
  const { system } = await params;
  if (
    !services()
      .systemNames()
      .some(({ id }) => id === system)
  )
    notFound();
  return (
    <SystemShell key={system} initial={await services().system(system)}>
      {children}
    </SystemShell>
  );
}
