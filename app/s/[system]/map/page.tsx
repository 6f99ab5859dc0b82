export { MapPage as default } from '@/components/map/map-page';

export const metadata = { title: 'Map' };
