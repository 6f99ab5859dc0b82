import { UserError } from '@/lib/errors';
import type { FeedAddress } from '@/store/schema';

/** Why a feed could not be read. */
export class FeedError extends UserError {
  constructor(
    message: string,
    /** The feed asked not to be called again before this. */
    readonly retryAt?: number,
  ) {
    super(message, 422);
  }
}

/** Shorter values, such as `lang=en`, are not keys, and hiding them would garble the text. */
const SHORTEST_SECRET = 6;

/** Hides a feed's header values, query values and password, which a server may echo in an error. */
export function withoutSecrets(text: string, { url, headers }: FeedAddress): string {
  const { searchParams, password } = new URL(url);
  const secrets = [
    password,
    ...searchParams.values(),
    ...Object.values(headers).flatMap((value) => [value, ...value.split(' ')]),
  ];
  return secrets
    .filter((secret) => secret.length >= SHORTEST_SECRET)
    .flatMap((secret) => [secret, encodeURIComponent(secret)])
    .reduce((rest, secret) => rest.replaceAll(secret, '[hidden]'), text);
}
