'use client';

import { type ReactNode, useState } from 'react';
import type { GeoPoint } from '@/app/types';
import { useAddress, useChoice } from '../data/use-address';
import { useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { FillCard } from '../overview/fill-card';
import { PageHead } from '../shell/page-head';
import { Downloads, Problem, ReportCard } from '../ui/card';
import { Check, Segmented, Slider } from '../ui/controls';
import { FillLegend, frameMarks, latestMarks } from './fill-marks';
import { StationMap } from './station-map';
import { type Frame, type TimeMode, useTimeline } from './use-timeline';
import { ZoneCard } from './zone-controls';

const MODES = [
  ['latest', 'Latest'],
  ['real', 'Real time'],
  ['week', 'Typical week'],
] as const;

function Player({ mode, onFrame }: { mode: TimeMode; onFrame(frame: Frame | undefined): void }): ReactNode {
  const { report, index, count, text, seek, isPlaying, setPlaying } = useTimeline(mode, onFrame);
  return (
    <>
      <div className="row" aria-busy={report.isBusy}>
        <button type="button" className="button primary" style={{ width: 72 }} onClick={() => setPlaying(!isPlaying)}>
          {isPlaying ? 'Pause' : 'Play'}
        </button>
        <Slider label="Time" min={0} max={count - 1} value={index} text={text} onChange={seek} />
        {report.data && (
          <div>
            <Downloads data={report.data} title="These frames" offers={[]} />
          </div>
        )}
      </div>
      <Problem error={report.error} />
    </>
  );
}

export function MapPage() {
  const { time, area, setArea } = useScope();
  const [get, change] = useAddress('time', 'at');
  const mode = MODES.find(([each]) => each === get('time'))?.[0] ?? 'latest';
  const [layer, setLayer] = useChoice('layer', ['racks', 'hexagons']);
  const [draft, setDraft] = useState<GeoPoint[]>();
  const [frame, setFrame] = useState<Frame>();
  const stations = useReport('stations', { from: time.from, to: time.to });
  const shown = mode === 'latest' ? undefined : frame;
  return (
    <>
      <PageHead title="Map" lead="Drag the centre or its edge, or draw your own zone. Click a rack for its history." />
      <div className="columns map-first">
        <ReportCard
          title="Racks"
          subtitle={shown?.text ?? 'At the last observation'}
          report={stations}
          offers={['geojson']}
          controls={
            <>
              <Segmented
                label="Time shown"
                value={mode}
                choices={MODES}
                onChange={(next) => change({ time: next === 'latest' ? null : next, at: null })}
              />
              <Check checked={layer === 'hexagons'} onChange={(on) => setLayer(on ? 'hexagons' : 'racks')}>
                Hexagons
              </Check>
            </>
          }
        >
          {({ rows }) => (
            <>
              {mode !== 'latest' && <Player key={mode} mode={mode} onFrame={setFrame} />}
              <StationMap
                label="Map of the racks"
                isTall
                marks={shown ? frameMarks(rows, shown.rows) : latestMarks(rows)}
                hasHexagons={layer === 'hexagons'}
                area={area}
                onArea={setArea}
                draft={draft}
                onCorner={(corner) => setDraft((corners = []) => [...corners, corner])}
              />
              <FillLegend />
            </>
          )}
        </ReportCard>
        <div className="stack">
          <ZoneCard draft={draft} setDraft={setDraft} />
          <FillCard height={170} />
        </div>
      </div>
    </>
  );
}
