import type { TablePreview } from '@/app/types';
import { ROLES, type Role, TRIP_ROLES } from './roles';

function menuOf(roles: Map<string, Role>) {
  const groups = new Set([...roles.values()].map(([group]) => group));
  return [...groups].map((group) => (
    <optgroup key={group} label={group}>
      {[...roles].map(
        ([field, [own, label]]) =>
          own === group && (
            <option key={field} value={field}>
              {label}
            </option>
          ),
      )}
    </optgroup>
  ));
}

/** A table's first rows, with a menu of roles over each column. A phone shows each column as a line instead. */
export function RoleTable({ table, onRole }: { table: TablePreview; onRole(position: number, role: string): void }) {
  const { file, headers, rows, roles, spread, width } = table;
  const known = new Map(Object.entries(table.holdsTrips ? TRIP_ROLES : ROLES));
  const menu = menuOf(known);
  return (
    <>
      <ul className="role-table" aria-label={`Columns of ${file}`}>
        {headers.map((header, position) => {
          const title = header || `Column ${position + 1}`;
          const isSpread = spread.includes(position);
          return (
            // biome-ignore lint/suspicious/noArrayIndexKey: a column is its position
            <li key={position} data-group={isSpread ? 'Counts' : known.get(roles[position] ?? '')?.[0]}>
              <select
                aria-label={`Role of ${title}`}
                value={roles[position] ?? ''}
                onChange={({ target }) => onRole(position, target.value)}
              >
                <option value="">{isSpread ? 'Counts' : 'Not used'}</option>
                {menu}
              </select>
              <strong title={title}>{title}</strong>
              <span className="role-values">
                {rows.map((cells, row) => (
                  // biome-ignore lint/suspicious/noArrayIndexKey: and so is a row
                  <span key={row}>{cells[position]}</span>
                ))}
              </span>
            </li>
          );
        })}
      </ul>
      {width > headers.length && (
        <p className="small">
          These are the first {headers.length} of its {width} columns.
        </p>
      )}
    </>
  );
}
