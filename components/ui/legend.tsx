import type { ReactNode } from 'react';
import { css, type Scale } from '../data/colours';

export function Legend({ children }: { children: ReactNode }) {
  return (
    <ul className="legend" aria-label="Legend">
      {children}
    </ul>
  );
}

export function Ramp({ scale, low, high }: { scale: Scale; low: string; high: string }) {
  return (
    <li>
      {low}
      <span className="ramp" style={{ background: `linear-gradient(90deg, ${scale.stops.map(css).join()})` }} />
      {high}
    </li>
  );
}

interface KeyProps {
  colour: string;
  shape?: 'line' | 'dashed' | 'dot' | 'ring' | 'band';
  glyph?: string;
  children: ReactNode;
}

export function Key({ colour, shape = 'line', glyph, children }: KeyProps) {
  const isRound = shape === 'dot' || shape === 'ring';
  return (
    <li>
      <svg width={isRound ? 14 : 20} height="14" aria-hidden="true">
        {isRound ? (
          <circle cx="7" cy="7" r="6" fill={shape === 'dot' ? colour : 'none'} stroke={colour} />
        ) : (
          <path
            d="M0 7h20"
            stroke={colour}
            strokeWidth={shape === 'band' ? 10 : 2.5}
            strokeOpacity={shape === 'band' ? 0.25 : 1}
            strokeDasharray={shape === 'dashed' ? '4 3' : undefined}
          />
        )}
        <text x="7" y="10.5" textAnchor="middle" fontSize="10" fontWeight="700" fill="var(--ink)">
          {glyph}
        </text>
      </svg>
      {children}
    </li>
  );
}
