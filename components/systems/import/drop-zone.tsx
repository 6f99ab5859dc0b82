import { useState } from 'react';

/** A file field as large as its box, which is what makes the browser take a drop anywhere on it. */
export function DropZone({ isSmall, onFiles }: { isSmall?: boolean; onFiles(files: File[]): void }) {
  const [isOver, setOver] = useState(false);
  return (
    <div className={isSmall ? 'drop-zone small-zone' : 'drop-zone'} data-over={isOver}>
      <input
        type="file"
        multiple
        aria-label="Files to import"
        title=""
        onDragEnter={() => setOver(true)}
        onDragLeave={() => setOver(false)}
        onDrop={() => setOver(false)}
        onChange={({ target }) => {
          const files = [...(target.files ?? [])];
          // Lets the same file be chosen again.
          target.value = '';
          if (files.length > 0) onFiles(files);
        }}
      />
      <svg viewBox="0 0 24 24" aria-hidden="true">
        <path d="M12 15V4m0 0L7.5 8.5M12 4l4.5 4.5M4 14v4a2 2 0 0 0 2 2h12a2 2 0 0 0 2-2v-4" />
      </svg>
      <strong>{isSmall ? 'Add files, or a station list' : 'Drop files here, or choose them'}</strong>
      {!isSmall && (
        <span className="small">
          CSV, JSON, Parquet, Excel or SQLite, packed or not. Add the station list if the counts have no coordinates.
        </span>
      )}
    </div>
  );
}
