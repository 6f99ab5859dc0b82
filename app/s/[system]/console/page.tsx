export { ConsolePage as default } from '@/components/console/console-page';

export const metadata = { title: 'Console' };
