import { useMutation } from '@tanstack/react-query';
import { useEffect, useState } from 'react';
import { withQuery } from '../../data/api';
import { newUploadId, sendFile } from './upload';

export type FileRole = 'observations' | 'stations' | 'none';

export interface SentFile {
  /** Its place among the files of the upload. */
  position: number;
  name: string;
  size: number;
  role: FileRole;
}

const waiting: File[] = [];

/** Files that were dropped on another page, for the import page to take up. */
export const handOver = (files: File[]) => void waiting.push(...files);

/** Files on their way to the server, where they stay while other ways of reading them are tried. */
export function useUpload() {
  const [id] = useState(newUploadId);
  const path = `/api/uploads/${id}`;
  const [files, setFiles] = useState<SentFile[]>([]);
  const [fraction, setFraction] = useState(0);
  const { mutate, isPending, error } = useMutation({
    // One after another, as the server knows them by their order.
    scope: { id: path },
    async mutationFn(added: File[]) {
      const total = added.reduce((sum, { size }) => sum + size, 0) || 1;
      let done = 0;
      for (const file of added) {
        const { name, size } = file;
        await sendFile(withQuery(path, { name }), file, (bytes) => setFraction((done + bytes) / total));
        done += size;
        setFiles((earlier) => [...earlier, { position: earlier.length, name, size, role: 'observations' }]);
      }
    },
  });

  useEffect(() => {
    // Not at once: in development an effect is undone and run again, which would discard the upload.
    const starting = setTimeout(() => waiting.length > 0 && mutate(waiting.splice(0)));
    return () => clearTimeout(starting);
  }, [mutate]);

  const hasFiles = files.length > 0;
  useEffect(() => {
    if (!hasFiles) return;
    const discard = () => void fetch(path, { method: 'DELETE', keepalive: true }).catch(() => {});
    const onHide = ({ persisted }: PageTransitionEvent) => persisted || discard();
    addEventListener('pagehide', onHide);
    return () => {
      removeEventListener('pagehide', onHide);
      discard();
    };
  }, [path, hasFiles]);

  return {
    id,
    path,
    files,
    add: mutate,
    setRole: (position: number, role: FileRole) =>
      setFiles((all) => all.map((file) => (file.position === position ? { ...file, role } : file))),
    /** Undefined unless files are being sent. */
    sent: isPending ? fraction : undefined,
    error,
  };
}

export type Upload = ReturnType<typeof useUpload>;
