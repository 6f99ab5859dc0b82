import type { RowOf } from '@/app/types';
import { number, percent } from '../data/format';
import { spanText } from './words';

type Score = RowOf<'forecast-accuracy'>;

export const RIVAL_NAMES = {
  forecast: 'Forecast',
  'nothing-changes': 'Nothing changes',
  usual: 'The usual for the hour',
};

/** The forecast and the simple rules at one horizon. */
export interface Contest {
  ours: Score;
  rules: Score[];
}

export const contestsOf = (scores: Score[]): Contest[] =>
  scores
    .filter(({ method }) => method === 'forecast')
    .map((ours) => ({
      ours,
      rules: scores.filter((each) => each !== ours && each.horizon_minutes === ours.horizon_minutes),
    }));

const MEASURES = [
  ['rmse', 'the number of bikes'],
  ['brier', 'the chance of a bike'],
  ['dock_brier', 'the chance of a dock'],
] as const;

const quoted = ({ method }: Score) => `“${RIVAL_NAMES[method].toLowerCase()}”`;

/** The scores in plain words: the headline first, then every place where a simple rule does as well or better. */
export function verdictsOf(contests: Contest[]): string[] {
  const headline = contests.find(({ ours }) => ours.horizon_minutes === 60) ?? contests[0];
  if (!headline) return [];
  const { ours, rules } = headline;
  const others = rules.map((rule) => `${number(rule.rmse, 1)} for ${quoted(rule)}`).join(' and ');
  const defeats = contests.flatMap(({ ours, rules }) =>
    rules.flatMap((rule) => {
      const won = MEASURES.filter(([measure]) => (rule[measure] ?? Number.NaN) <= (ours[measure] ?? Number.NaN));
      const what = won.map(([, name]) => name).join(' and ');
      return what
        ? `Looking ${spanText(ours.horizon_minutes)} ahead, ${quoted(rule)} does as well or better on ${what}.`
        : [];
    }),
  );
  return [
    `Looking ${spanText(ours.horizon_minutes)} ahead, the forecast is typically off by ${number(ours.rmse, 1)} bikes, against ${others}. Its 80% band held the true count ${percent(ours.band_coverage)} of the time.`,
    ...(defeats.length > 0
      ? defeats
      : ['It beats both rules at every horizon, on the number of bikes and on the chances.']),
  ];
}
