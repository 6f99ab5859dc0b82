import type { Headers } from 'undici';
import { DAY, SECOND } from '@/lib/time/duration';

/** When the server will next take a request, by `Retry-After` or by a rate limit that has run out. */
export function retryTime(headers: Headers, now: number): number | undefined {
  const isSpent = (headers.get('ratelimit-remaining') ?? headers.get('x-ratelimit-remaining-hour')) === '0';
  const text = headers.get('retry-after') ?? (isSpent ? (headers.get('ratelimit-reset') ?? '3600') : null);
  if (text === null) return undefined;
  const time = /^\d+$/.test(text) ? now + Number(text) * SECOND : Date.parse(text);
  return time > now ? Math.min(time, now + DAY) : undefined;
}

export function hourlyAllowance(headers: Headers): number | undefined {
  const policy = /(\d+);\s*w=3600\b/.exec(`${headers.get('ratelimit-policy')} ${headers.get('ratelimit-limit')}`);
  const allowance = Number(headers.get('x-ratelimit-limit-hour') ?? policy?.[1]);
  return Number.isSafeInteger(allowance) && allowance > 0 ? allowance : undefined;
}
