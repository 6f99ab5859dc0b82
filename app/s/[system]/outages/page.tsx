export { OutagesPage as default } from '@/components/service/outages-page';

export const metadata = { title: 'Outages' };
