import { useRouter } from 'next/navigation';
import { withQuery } from '../data/api';
import { Card } from '../ui/card';
import { DropZone } from './import/drop-zone';
import { handOver } from './import/use-upload';

export function FilesCard({ system }: { system: string | undefined }) {
  const router = useRouter();
  return (
    <Card title="Import files" subtitle="You see how they are read, and can correct it, before anything is stored.">
      <DropZone
        onFiles={(files) => {
          handOver(files);
          router.push(withQuery('/systems/import', { system }));
        }}
      />
    </Card>
  );
}
