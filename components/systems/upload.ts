import type { ImportEvent, ImportSummary } from '@/app/types';
import { request, withQuery } from '../data/api';

export type UploadFile = { file: File; role: 'observations' | 'stations' };

/** By XMLHttpRequest, as fetch cannot tell how much of a body has gone. */
function sendFile(url: string, file: File, onSent: (bytes: number) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    const call = new XMLHttpRequest();
    call.open('PUT', url);
    call.responseType = 'json';
    call.upload.onprogress = ({ loaded }) => onSent(loaded);
    call.onload = () =>
      call.status === 200
        ? resolve()
        : reject(new Error(call.response?.error ?? `The server answered ${call.status}.`));
    call.onerror = () => reject(new Error(`${file.name} could not be sent.`));
    call.send(file);
  });
}

/** Returns the path under which the files can then be imported. */
export async function uploadFiles(files: UploadFile[], onProgress: (fraction: number) => void): Promise<string> {
  const path = `/api/uploads/${[...crypto.getRandomValues(new Uint32Array(4))].join('-')}`;
  const total = files.reduce((sum, { file }) => sum + file.size, 0);
  let done = 0;
  for (const { file, role } of files) {
    await sendFile(withQuery(path, { role, name: file.name }), file, (bytes) => onProgress((done + bytes) / total));
    done += file.size;
  }
  return path;
}

type Line = ImportEvent | { type: 'summary'; summary: ImportSummary } | { type: 'error'; error: string };

export async function importUpload(
  path: string,
  options: object,
  onEvent: (event: ImportEvent) => void,
): Promise<ImportSummary> {
  const response = await request(path, { method: 'POST', body: JSON.stringify(options) });
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let next = await reader?.read(); next && !next.done; next = await reader?.read()) {
    const lines = (rest + next.value).split('\n');
    rest = lines.pop() ?? '';
    for (const text of lines) {
      const line: Line = JSON.parse(text);
      if (line.type === 'summary') return line.summary;
      if (line.type === 'error') throw new Error(line.error);
      onEvent(line);
    }
  }
  throw new Error('The connection was lost. What was stored is kept, and importing again is safe.');
}
