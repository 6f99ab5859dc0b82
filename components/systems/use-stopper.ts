import { useEffect, useRef } from 'react';

/** A signal for each start of some work, which is aborted by `stop`, or when the page is left. */
export function useStopper() {
  const controller = useRef<AbortController>(undefined);
  useEffect(() => () => controller.current?.abort(), []);
  return {
    start(): AbortSignal {
      controller.current = new AbortController();
      return controller.current.signal;
    },
    stop: () => controller.current?.abort(),
  };
}
