export { DistrictsPage as default } from '@/components/districts/districts-page';

export const metadata = { title: 'Districts' };
