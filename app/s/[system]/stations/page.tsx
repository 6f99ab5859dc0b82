export { StationsPage as default } from '@/components/stations/stations-page';

export const metadata = { title: 'Stations' };
