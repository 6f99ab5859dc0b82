export { QualityPage as default } from '@/components/service/quality-page';

export const metadata = { title: 'Quality' };
