import { redirect } from 'next/navigation';
import { services } from '@/server/bridge';

export default function Home() {
  const systems = services().systemNames();
  const first = systems.find(({ simulated }) => !simulated) ?? systems[0];
  redirect(first ? `/s/${first.id}` : '/systems');
}
