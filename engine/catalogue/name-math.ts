import { illegalArgument } from '@/lib/errors';
import { DateFormat } from '@/lib/time/date-format';
import { parseDateMath } from '@/lib/time/date-math';
import { TimeZone } from '@/lib/time/zone';

const PIECES = /\\(.)|\{([^{}]+)(?:\{([^{}|]+)(?:\|([^{}]+))?\})?\}|[{}]/gs;

/** Works out each name such as `<logs-{now/d-1d}>` or `<logs-{now/M{yyyy.MM|Europe/Oslo}}>` in a list of them. */
export function withDatesWorkedOut(expression: string, now: number): string {
  if (!expression.includes('<')) return expression;
  return expression.replace(/(?<=^|,-?)<([^<>]*)>(?=,|$)/g, (name, inside: string) =>
    inside.replace(PIECES, (_, escaped?: string, math?: string, pattern = 'yyyy.MM.dd', zoneId = 'UTC') => {
      if (escaped !== undefined) return escaped;
      if (math === undefined)
        throw illegalArgument(`invalid dynamic name expression [${name}]: a brace is not matched`);
      const [format, zone] = [new DateFormat(pattern), TimeZone.of(zoneId)];
      return format.print(
        parseDateMath(math, format, () => now, { zone }),
        zone,
      );
    }),
  );
}
