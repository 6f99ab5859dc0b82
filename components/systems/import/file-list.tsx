import { counted } from '../../data/format';
import { Card, Problem } from '../../ui/card';
import { sizeText } from '../names';
import { Progress } from '../progress';
import { DropZone } from './drop-zone';
import type { Upload } from './use-upload';

export function FileList({ upload: { files, add, setRole, sent, error } }: { upload: Upload }) {
  const shown = files.filter(({ role }) => role !== 'none');
  const size = sizeText(shown.reduce((sum, file) => sum + file.size, 0));
  return (
    <Card title="Files" subtitle={shown.length > 1 && `${counted(shown.length, 'file')}, ${size}`}>
      <div className={shown.length > 0 ? 'files-and-zone' : 'stack'}>
        {shown.length > 0 && (
          <ul className="file-list">
            {shown.map(({ position, name, size, role }) => (
              <li key={position}>
                <span className="file-name">
                  {name} <span className="small">{sizeText(size)}</span>
                </span>
                <select
                  aria-label={`What ${name} is`}
                  value={role}
                  onChange={({ target }) =>
                    setRole(position, target.value === 'stations' ? 'stations' : 'observations')
                  }
                >
                  <option value="observations">As found</option>
                  <option value="stations">Station list</option>
                </select>
                <button
                  type="button"
                  className="button quiet"
                  aria-label={`Remove ${name}`}
                  onClick={() => setRole(position, 'none')}
                >
                  Remove
                </button>
              </li>
            ))}
          </ul>
        )}
        <DropZone isSmall={shown.length > 0} onFiles={add} />
      </div>
      {sent !== undefined && <Progress text="Sending" fraction={sent} />}
      <Problem error={error} />
    </Card>
  );
}
