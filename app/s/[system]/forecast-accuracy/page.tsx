export { AccuracyPage as default } from '@/components/forecast/accuracy-page';

export const metadata = { title: 'Forecast accuracy' };
