import type { ReactNode } from 'react';

export type Stat = [name: string, value: ReactNode, detail?: ReactNode];

export function Stats({ items }: { items: Stat[] }) {
  return (
    <dl className="stats">
      {items.map(([name, value, detail]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd className="stat-value">{value}</dd>
          {detail !== undefined && <dd className="small">{detail}</dd>}
        </div>
      ))}
    </dl>
  );
}

export function Badge({ tone, children }: { tone?: 'good' | 'warning' | 'problem'; children: ReactNode }) {
  return (
    <span className="badge" data-tone={tone}>
      {children}
    </span>
  );
}
