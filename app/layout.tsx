import '@fontsource-variable/inter';
import './styles/base.css';
import './styles/shell.css';
import './styles/controls.css';
import './styles/content.css';
import './styles/map.css';
import './styles/editor.css';
import type { Metadata } from 'next';
import { cookies } from 'next/headers';
import type { ReactNode } from 'react';
import { Providers } from '@/components/shell/providers';
import { services } from '@/server/bridge';

export const metadata: Metadata = {
  title: { default: 'Rackwatch', template: '%s · Rackwatch' },
  icons: '/icon.svg',
  description: "How a city's bike racks fill and empty.",
};

export const dynamic = 'force-dynamic';

export default async function RootLayout({ children }: { children: ReactNode }) {
  const chosen = (await cookies()).get('theme')?.value;
  const theme = chosen === 'light' || chosen === 'dark' ? chosen : undefined;
  return (
    <html lang="en" data-theme={theme}>
      <body>
        <Providers basemap={services().basemap} theme={theme} systems={services().systemNames()}>
          {children}
        </Providers>
      </body>
    </html>
  );
}
