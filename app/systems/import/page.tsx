import '@/components/systems/intake.css';
import { ImportPage } from '@/components/systems/import/import-page';

export const metadata = { title: 'Import files' };

export default function Page() {
  return <ImportPage />;
}
