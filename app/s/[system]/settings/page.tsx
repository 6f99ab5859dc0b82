export { SettingsPage as default } from '@/components/systems/settings-page';

export const metadata = { title: 'Feed and settings' };
