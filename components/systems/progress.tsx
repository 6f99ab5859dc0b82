import { percent } from '../data/format';

export function Progress({ text, fraction, onStop }: { text: string; fraction?: number; onStop?(): void }) {
  return (
    <div className="work">
      <label>
        <span className="work-text">
          <span>{text}</span>
          <span aria-hidden>{fraction !== undefined && percent(fraction)}</span>
        </span>
        <progress value={fraction} />
      </label>
      {onStop && (
        <button type="button" className="button" onClick={onStop}>
          Stop
        </button>
      )}
    </div>
  );
}
