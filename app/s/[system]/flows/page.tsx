export { FlowsPage as default } from '@/components/service/flows-page';

export const metadata = { title: 'Flows' };
