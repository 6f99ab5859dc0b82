import { type ComponentProps, useId, useSyncExternalStore } from 'react';
import { Field } from '../ui/controls';

const NONE: string[] = [];
let zones: string[] | undefined;
const listZones = () => {
  zones ??= [...new Set(['UTC', ...Intl.supportedValuesOf('timeZone')])];
  return zones;
};

/** A field that completes the names of time zones. The server's list may differ, so only the browser draws it. */
export function ZoneField(props: ComponentProps<typeof Field>) {
  const id = useId();
  const names = useSyncExternalStore(
    () => () => {},
    listZones,
    () => NONE,
  );
  return (
    <div>
      <Field list={id} spellCheck={false} autoCapitalize="none" {...props} />
      <datalist id={id}>
        {names.map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
    </div>
  );
}
