import '@/components/systems/intake.css';
import { SystemsPage } from '@/components/systems/systems-page';

export const metadata = { title: 'Systems' };

export default function Page() {
  return <SystemsPage />;
}
