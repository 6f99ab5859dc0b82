import { useQuery } from '@tanstack/react-query';
import { api } from './api';
import { useSystem } from './contexts';

export const districtsKey = (system: string) => ['districts', system];

/** The districts' shapes, fetched only where they are drawn. */
export function useDistrictShapes(isWanted = true) {
  const { id, districts } = useSystem();
  return useQuery({
    queryKey: [...districtsKey(id), districts],
    queryFn: ({ signal }) => api('GET /api/systems/:system/boundaries', { system: id, signal }),
    enabled: isWanted && districts.length > 0,
    staleTime: Number.POSITIVE_INFINITY,
  });
}
