import type { ComponentProps } from 'react';
import type { ImportPreview } from '@/app/types';
import { Select } from '../../ui/controls';
import { ZoneField } from '../zone-field';
import type { Choices } from './choices';

const ENCODINGS: [name: string, text: string][] = [
  ['utf-8', 'UTF-8'],
  ['windows-1252', 'Western (Windows-1252)'],
  ['windows-1250', 'Central European (Windows-1250)'],
  ['windows-1251', 'Cyrillic (Windows-1251)'],
  ['windows-1253', 'Greek (Windows-1253)'],
  ['windows-1254', 'Turkish (Windows-1254)'],
  ['windows-1255', 'Hebrew (Windows-1255)'],
  ['windows-1257', 'Baltic (Windows-1257)'],
  ['gbk', 'Simplified Chinese (GBK)'],
  ['big5', 'Traditional Chinese (Big5)'],
  ['cp932', 'Japanese (CP932)'],
  ['cp949', 'Korean (CP949)'],
];

const HISTORIES = { snapshots: 'Snapshots', changes: 'Changes only' };

/** Reports a zone once it is whole: picked from the list, or left. A zone half typed would only be refused. */
function Zone({ onZone, ...props }: ComponentProps<typeof ZoneField> & { onZone(zone: string): void }) {
  return (
    <ZoneField
      {...props}
      onBlur={({ target }) => onZone(target.value.trim())}
      onKeyDown={({ key, currentTarget }) => key === 'Enter' && onZone(currentTarget.value.trim())}
      onChange={({ target: { value, list } }) =>
        [...(list?.options ?? [])].some((option) => option.value === value) && onZone(value)
      }
    />
  );
}

interface ControlsProps {
  preview: ImportPreview;
  choices: Choices;
  onChange(change: Partial<Choices>): void;
}

/** How the files are read. Each control shows what was found, until the user overrules it. */
export function ReadingControls({ preview, choices, onChange }: ControlsProps) {
  const { encoding, timezone, timesIn, summary, tables, table, problem = '' } = preview;
  const history = summary?.history;
  const asFound = (isChosen: unknown, found: string | undefined): [string, string] => [
    '',
    isChosen || !found ? 'As found' : `${found} (found)`,
  ];
  // The import's refusals name the flag that settles them.
  const marked = (flag: string) => ({ className: 'control', 'data-wanted': problem.includes(`--${flag}`) });
  const hasDateOrder = choices.dateOrder || problem.includes('--date-order') || table?.hasSlashedDates;
  return (
    <div className="fields wide-fields">
      {tables.length > 1 && (
        <div {...marked('table')}>
          <Select
            label="Table or sheet"
            value={choices.table ?? ''}
            choices={[asFound(true, ''), ...tables.map((name) => [name, name] as const)]}
            onChange={(name) => onChange({ table: name, columns: {} })}
          />
        </div>
      )}
      <div {...marked('changes')} hidden={table?.holdsTrips}>
        <Select
          label="The rows are"
          value={choices.history ?? ''}
          choices={[asFound(choices.history, history && HISTORIES[history]), ...Object.entries(HISTORIES)]}
          onChange={(kind) => onChange({ history: kind === 'changes' || kind === 'snapshots' ? kind : undefined })}
        />
      </div>
      <div {...marked('timezone')}>
        <Zone
          label="The city's time zone"
          placeholder={timezone ? `${timezone} (found)` : 'Such as Europe/Oslo'}
          onZone={(zone) => onChange({ timezone: zone })}
        />
      </div>
      <div {...marked('times-in')}>
        <Zone
          label="Times with no offset are in"
          placeholder={timesIn ? `${timesIn} (found)` : "The city's zone"}
          onZone={(zone) => onChange({ timesIn: zone })}
        />
      </div>
      {hasDateOrder && (
        <div {...marked('date-order')}>
          <Select
            label="03/04/05 is"
            value={choices.dateOrder ?? ''}
            choices={[asFound(true, ''), ['dmy', '3 April 2005'], ['mdy', 'March 4, 2005'], ['ymd', '2003, April 5']]}
            onChange={(dateOrder) => onChange({ dateOrder })}
          />
        </div>
      )}
      <div {...marked('encoding')}>
        <Select
          label="Encoding"
          value={choices.encoding ?? ''}
          choices={[asFound(choices.encoding, encoding), ...ENCODINGS]}
          onChange={(name) => onChange({ encoding: name })}
        />
      </div>
    </div>
  );
}
