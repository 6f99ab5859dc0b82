export { LostDemandPage as default } from '@/components/forecast/lost-demand-page';

export const metadata = { title: 'Lost demand' };
