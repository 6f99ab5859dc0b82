'use client';

import { HeatMap } from '../charts/heat-map';
import { useSystem } from '../data/contexts';
import { counted, dateText, number, percent } from '../data/format';
import { useChoice } from '../data/use-address';
import { useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { CentreChoice } from '../map/centre-choice';
import { FillLegend, latestMarks, meanMarks } from '../map/fill-marks';
import { StationMap } from '../map/station-map';
import { RadiusSlider } from '../map/zone-controls';
import { PageHead } from '../shell/page-head';
import { ReportCard } from '../ui/card';
import { Check, Segmented } from '../ui/controls';
import { FillCard, useFillParameters } from './fill-card';
import { LatestFigures, PeriodFigures } from './headline';
import { RingsCard } from './rings-card';

function WeekCard() {
  const { area } = useScope();
  const [side, setSide] = useChoice('heat', ['inside', 'outside']);
  const report = useReport('fill', { ...useFillParameters(), by: 'hour-of-week', only: area && side });
  return (
    <ReportCard
      title="The week, hour by hour"
      report={report}
      controls={
        area && (
          <Segmented
            label="Zone of the heat map"
            value={side}
            choices={[
              ['inside', 'Inside'],
              ['outside', 'Outside'],
            ]}
            onChange={setSide}
          />
        )
      }
      empty="This zone has no observations for these dates and days."
    >
      {({ rows, facts: { hasNoDocks } }) => (
        <HeatMap
          label="Fill by weekday and hour"
          cells={rows.map((row) => ({ ...row, value: hasNoDocks ? row.mean_bicycles : row.fill_ratio }))}
          format={(value) => (hasNoDocks ? `${number(value, 1)} bikes` : `${percent(value)} full`)}
        />
      )}
    </ReportCard>
  );
}

export function OverviewPage() {
  const { name, stations, observations, first, last, hasEbikes, isLive } = useSystem();
  const { time, area, setArea } = useScope();
  const [bikes, setBikes] = useChoice('bikes', ['all', 'ebikes']);
  const latest = useReport('stations', time);
  const isNow = isLive && (!time.to || !last || time.to >= last.slice(0, 10));
  const span = first && last ? `, ${dateText(first)} to ${dateText(last)}` : '';
  return (
    <>
      <PageHead
        title={name}
        lead={`${counted(stations, 'station')} and ${counted(observations, 'observation')}${span}.`}
      >
        {(hasEbikes || bikes === 'ebikes') && (
          <Check checked={bikes === 'ebikes'} onChange={(on) => setBikes(on ? 'ebikes' : 'all')}>
            E-bikes only
          </Check>
        )}
      </PageHead>
      {isNow ? <LatestFigures data={latest.data} /> : <PeriodFigures data={latest.data} />}
      <div className="columns">
        <FillCard>
          <CentreChoice />
        </FillCard>
        <ReportCard
          title="The racks and the centre"
          subtitle={isNow ? 'At the last observation' : 'On average over these dates'}
          report={latest}
          offers={['geojson']}
          controls={<RadiusSlider />}
        >
          {({ rows }) => (
            <>
              <StationMap
                label="Map of the racks"
                marks={isNow ? latestMarks(rows) : meanMarks(rows)}
                area={area}
                onArea={setArea}
                startsClose
              />
              <FillLegend stations={rows} isOfMeans={!isNow} />
            </>
          )}
        </ReportCard>
      </div>
      <div className="columns">
        <WeekCard />
        <RingsCard />
      </div>
    </>
  );
}
