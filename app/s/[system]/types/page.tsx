export { TypesPage as default } from '@/components/service/types-page';

export const metadata = { title: 'Station types' };
