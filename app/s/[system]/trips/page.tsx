export { TripsPage as default } from '@/components/trips/trips-page';

export const metadata = { title: 'Trips' };
