import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import type { ArchiveSearch, NetworkSummary } from '@/app/types';
import { api } from '../../data/api';
import { counted, monthText } from '../../data/format';
import { Check, Select } from '../../ui/controls';
import { sizeText } from '../names';

/** Beyond this, the offer starts from a later month. */
const USUAL_BYTES = 300e6;

export function useArchives(search: { network?: string; system?: string } | undefined) {
  return useQuery({
    queryKey: ['archives', search],
    queryFn: ({ signal }) => api('POST /api/archives', { body: search, signal }),
    enabled: search !== undefined,
    staleTime: Number.POSITIVE_INFINITY,
    retry: false,
  });
}

/** Each month once, from the first network that has it; oldest first. */
function monthsOf(networks: NetworkSummary[]) {
  const all = networks.flatMap(({ months }) => months);
  return all
    .filter((file) => all.find(({ month }) => month === file.month) === file)
    .sort((a, b) => a.month.localeCompare(b.month));
}

const bytesOf = (months: NetworkSummary['months']) => months.reduce((sum, { size }) => sum + (size ?? 0), 0);

export function extentText(networks: NetworkSummary[], from = ''): string {
  const months = monthsOf(networks).filter(({ month }) => month >= from);
  const ends = [...new Set([months[0], months.at(-1)])].flatMap((file) => (file ? monthText(file.month) : []));
  const size = months.some((file) => file.size === null) ? [] : [sizeText(bytesOf(months))];
  return [counted(months.length, 'month'), ends.join(' to '), ...size].join(', ');
}

export const networkText = ({ name, place }: NetworkSummary) => [name, place].filter(Boolean).join(', ');

interface OfferProps {
  found: ArchiveSearch;
  /** What found them, which finds them again. */
  words: string | undefined;
  isOptional: boolean;
}

/** Part of a form. If history is wanted, the form's values have `history`, with `network` and `from`. */
export function HistoryOffer({ found: { networks, areOne }, words, isOptional }: OfferProps) {
  const [isWanted, setWanted] = useState(areOne || !isOptional);
  const [chosenId, setChosenId] = useState(networks[0]?.id);
  const [chosenFrom, setFrom] = useState<string>();
  const chosen = areOne ? networks : networks.filter(({ id }) => id === chosenId);
  const months = monthsOf(chosen);
  const usual = months.find((_, i) => bytesOf(months.slice(i)) <= USUAL_BYTES) ?? months.at(-1);
  const from = (months.find(({ month }) => month === chosenFrom) ?? usual)?.month;
  return (
    <fieldset className="offer" aria-label="History">
      {isOptional && (
        <Check checked={isWanted} onChange={setWanted}>
          <strong>Also fetch its history</strong>
        </Check>
      )}
      {isWanted ? (
        <>
          <div className="fields">
            {!areOne && (
              <Select
                label="Network"
                value={chosenId}
                choices={networks.map((each) => [each.id, `${networkText(each)} (${each.archive})`])}
                onChange={setChosenId}
              />
            )}
            <Select
              label="From"
              value={from}
              choices={months.map(({ month }) => [month, monthText(month)])}
              onChange={setFrom}
            />
          </div>
          <p role="status">{extentText(chosen, from)}</p>
          {chosen.map((network) => (
            <p key={network.id} className="small">
              {networkText(network)}, under {network.licence}. {network.credit}
            </p>
          ))}
          <input type="hidden" name="history" value="yes" />
          <input type="hidden" name="network" value={(areOne ? words : chosenId) ?? ''} />
          <input type="hidden" name="from" value={from} />
        </>
      ) : (
        <p className="small">
          {areOne ? extentText(networks) : `The public archives have ${networks.length} networks like it.`}
        </p>
      )}
    </fieldset>
  );
}
