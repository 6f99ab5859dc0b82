'use client';

import { useSystem } from '../data/contexts';
import { useChoice } from '../data/use-address';
import { PageHead } from '../shell/page-head';
import { Segmented } from '../ui/controls';
import { MovesCard, ReplayCard } from './moves-cards';
import { OriginControl, useOrigin } from './origin';
import { RiskCard } from './risk-card';

const HORIZONS = [
  ['1h', '1 h'],
  ['3h', '3 h'],
  ['6h', '6 h'],
  ['12h', '12 h'],
] as const;

export function ForecastPage() {
  const { isLive, last } = useSystem();
  const [horizon, setHorizon] = useChoice('horizon', ['3h', '1h', '6h', '12h']);
  const origin = useOrigin();
  return (
    <>
      <PageHead
        title="Next hours"
        lead="The stations about to run empty or full, and the bikes to move."
        filters="none"
      />
      <div className="row">
        <Segmented label="How far ahead" value={horizon} choices={HORIZONS} onChange={setHorizon} />
        <OriginControl />
      </div>
      {last && !isLive && !origin && (
        <p className="notice">
          This history has ended. Choose an earlier time to see the forecast beside what really happened.
        </p>
      )}
      <RiskCard at={origin} horizon={horizon} />
      <MovesCard at={origin} horizon={horizon} />
      <ReplayCard horizon={horizon} />
    </>
  );
}
