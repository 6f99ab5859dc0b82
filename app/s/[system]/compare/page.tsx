export { ComparePage as default } from '@/components/compare/compare-page';

export const metadata = { title: 'Compare' };
