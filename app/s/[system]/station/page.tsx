export { StationPage as default } from '@/components/stations/station-page';

export const metadata = { title: 'Station' };
