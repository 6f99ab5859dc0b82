'use client';

import '../forecast/forecast.css';
import { type CSSProperties, type ReactNode, useState } from 'react';
import type { GeoPoint } from '@/app/types';
import { useAddress, useChoice } from '../data/use-address';
import { useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { forecastMarks } from '../forecast/forecast-marks';
import { FillCard } from '../overview/fill-card';
import { PageHead } from '../shell/page-head';
import { Downloads, Problem, ReportCard } from '../ui/card';
import { Check, Segmented, Slider } from '../ui/controls';
import { Waiting } from '../ui/waiting';
import { FillLegend, frameMarks, latestMarks } from './fill-marks';
import { StationMap } from './station-map';
import { type Frame, type TimeMode, useTimeline } from './use-timeline';
import { ZoneCard } from './zone-controls';

const MODES = [
  ['latest', 'Latest'],
  ['real', 'Replay'],
  ['week', 'Typical week'],
] as const;

function Player({ mode, onFrame }: { mode: TimeMode; onFrame(frame: Frame | undefined): void }): ReactNode {
  const { data, error, isBusy, index, count, observed, text, seek, isPlaying, setPlaying } = useTimeline(mode, onFrame);
  const isForecast = index >= observed;
  const track: CSSProperties & Record<'--ahead', number> = { '--ahead': (count - observed) / count };
  return (
    <>
      <div className="row timeline" style={track} aria-busy={isBusy}>
        <button type="button" className="button primary" style={{ width: 72 }} onClick={() => setPlaying(!isPlaying)}>
          {isPlaying ? 'Pause' : 'Play'}
        </button>
        <Slider
          label="Time"
          min={0}
          max={count - 1}
          value={index}
          text={isForecast ? `Forecast: ${text}` : text}
          onChange={seek}
        />
        <div className="inline">
          {count > observed && (
            <button type="button" className="button quiet" onClick={() => seek(observed + 1)}>
              Look ahead
            </button>
          )}
          {data && <Downloads data={data} title="These frames" offers={[]} />}
        </div>
      </div>
      {isForecast && !data && !error && <Waiting isSlim>Working out the forecast</Waiting>}
      <Problem error={error} />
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
          subtitle={
            shown?.forecast
              ? `A forecast for ${shown.text}, not an observation`
              : (shown?.text ?? 'At the last observation')
          }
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
              <div className="map-frame" data-forecast={shown?.forecast !== undefined}>
                <StationMap
                  label="Map of the racks"
                  isTall
                  marks={
                    shown?.forecast
                      ? forecastMarks(rows, shown.forecast)
                      : shown
                        ? frameMarks(rows, shown.rows)
                        : latestMarks(rows)
                  }
                  hasHexagons={layer === 'hexagons'}
                  area={area}
                  onArea={setArea}
                  draft={draft}
                  onCorner={(corner) => setDraft((corners = []) => [...corners, corner])}
                />
              </div>
              <FillLegend stations={rows} />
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
