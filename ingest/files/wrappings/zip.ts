import yauzl from 'yauzl';
import type { Bytes } from '../bytes';
import { isClutter, type Member, onDisk } from '../entry';
import type { Unpacking } from './unpacking';

async function* membersAt(path: string, whole: Member, unpacking: Unpacking): AsyncGenerator<Member> {
  const zip = await yauzl.openPromise(path, { autoClose: false });
  const opened = new Set<{ destroy(): void }>();
  const closeOpened = () => {
    for (const stream of opened) stream.destroy();
    opened.clear();
  };
  async function* read(entry: yauzl.Entry): Bytes {
    const stream = await zip.openReadStreamPromise(entry);
    opened.add(stream);
    yield* unpacking.metered(stream);
  }
  try {
    const entries: yauzl.Entry[] = [];
    for await (const entry of zip.eachEntry()) entries.push(entry);
    const find = (name: string) => entries.find(({ fileName }) => fileName.toLowerCase() === name.toLowerCase());
    if (find('xl/workbook.xml')) {
      const { workbookSheets } = await import('./workbook');
      const part = (name: string) => {
        const entry = find(name);
        return entry && read(entry);
      };
      return yield* workbookSheets(whole, part, unpacking);
    }
    if (find('[Content_Types].xml') || find('mimetype')) {
      throw new Error('it is an office document, but no xlsx workbook: save the sheet as CSV or xlsx');
    }
    for (const entry of entries.sort((a, b) => (a.fileName < b.fileName ? -1 : 1))) {
      if (entry.fileName.endsWith('/') || isClutter(entry.fileName)) continue;
      const modified = entry.getLastModDate().getTime();
      yield { name: `${whole.name}/${entry.fileName}`, modified, takenAt: whole.takenAt, bytes: read(entry) };
      closeOpened();
    }
  } finally {
    closeOpened();
    zip.close();
  }
}

export const zipMembers = (whole: Member, unpacking: Unpacking) =>
  onDisk(whole, (path) => membersAt(path, whole, unpacking));
