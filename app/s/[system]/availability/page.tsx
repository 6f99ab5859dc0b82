export { AvailabilityPage as default } from '@/components/service/availability-page';

export const metadata = { title: 'Availability' };
