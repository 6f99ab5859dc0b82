import './forecast.css';
import { useSystem } from '../data/contexts';
import { useAddress } from '../data/use-address';

const LOCAL_TIME = /^[2-9]\d{3}-\d\d-\d\dT\d\d:\d\d$/;

/** The moment to look ahead from, on the city's clock. Undefined stands for the newest observation. */
export function useOrigin(): string | undefined {
  const [get] = useAddress('origin');
  return get('origin')?.match(LOCAL_TIME)?.[0];
}

export function OriginControl() {
  const { first, last } = useSystem();
  const [, change] = useAddress('origin');
  const origin = useOrigin();
  if (!first || !last) return null;
  const [oldest, newest] = [first.slice(0, 16), last.slice(0, 16)];
  return (
    <div className="inline origin">
      <label className="inline">
        Look ahead from
        <input
          type="datetime-local"
          min={oldest}
          max={newest}
          value={origin ?? newest}
          // While a year is being typed the field holds dates such as 0020-01-01.
          onChange={({ target: { value } }) => LOCAL_TIME.test(value) && change({ origin: value }, true)}
        />
      </label>
      {origin && (
        <button type="button" className="button quiet" onClick={() => change({ origin: null })}>
          Newest
        </button>
      )}
    </div>
  );
}
