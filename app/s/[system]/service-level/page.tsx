export { ServiceLevelPage as default } from '@/components/service/service-level-page';

export const metadata = { title: 'Service level' };
