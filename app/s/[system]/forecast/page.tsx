export { ForecastPage as default } from '@/components/forecast/forecast-page';

export const metadata = { title: 'Next hours' };
