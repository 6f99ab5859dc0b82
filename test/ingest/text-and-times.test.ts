import { buffer } from 'node:stream/consumers';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { parseTime } from '@/ingest/common/times';
import { openText } from '@/ingest/files/open-text';
import { csvOf, readAsImport } from '../support/layouts';

const named = (names, place = ',') =>
  csvOf('time,id,name,bikes,lat,lon', names, (name, i) => ['2024-09-13T08:00Z', i, name, 3, place]);
const namesIn = async (content, options) => (await readAsImport(content, options)).rows.map(({ name }) => name);

describe('names', () => {
  const CITIES = [
    ['windows-1252', '48.857,2.352', ['Hôtel de Ville', 'Père Lachaise']],
    ['windows-1250', '52.231,21.011', ['Plac Świętokrzyski', 'Łazienki Królewskie']],
    ['windows-1250', '50.081,14.421', ['Náměstí Míru', 'Nádraží Holešovice']],
    ['windows-1251', '55.752,37.617', ['Парк Победы', 'ул. Тверская']],
    ['windows-1253', '37.981,23.727', ['Πλατεία Συντάγματος', 'Μοναστηράκι']],
    ['windows-1254', '41.011,28.971', ['Kadıköy İskelesi', 'Beşiktaş Meydanı']],
    ['gbk', '30.271,120.155', ['西湖文化广场', '武林门北']],
    ['big5', '25.041,121.565', ['捷運市政府站', '國父紀念館']],
    ['cp932', '35.681,139.767', ['東京駅八重洲口', 'みなとみらい']],
    ['cp949', '37.566,126.978', ['망원역 1번출구 앞', '여의나루역']],
  ];

  it.each(CITIES)(
    'in %s are read by the coordinates %s, and with no hint are never misread',
    async (encoding, place, names) => {
      expect(await namesIn(iconv.encode(named(names, place), encoding), { timezone: undefined })).toEqual(names);
      const unplaced = await namesIn(iconv.encode(named(names), encoding), { timezone: 'UTC' }).catch(String);
      expect(unplaced).toEqual(Array.isArray(unplaced) ? names : expect.stringContaining('--encoding'));
    },
  );

  it('that could be in two encodings wait for --encoding', async () => {
    const content = iconv.encode(named(['北大']), 'gbk');
    await expect(namesIn(content, { timezone: 'UTC' })).rejects.toThrow('--encoding');
    expect(await namesIn(content, { timezone: 'UTC', encoding: 'gbk' })).toEqual(['北大']);
    await expect(namesIn(content, { encoding: 'elvish' })).rejects.toThrow('does not know "elvish"');
  });

  it('in UTF-8 survive a stray byte on the same line', async () => {
    const json = JSON.stringify(
      ['Grønland', '東京駅', 'Caf#'].map((name, id) => ({ time: 1726209000, id, name, bikes: 1 })),
    );
    const bytes = Buffer.from(json);
    bytes[bytes.indexOf('#')] = 0xe9;
    expect(await namesIn(bytes)).toEqual(['Grønland', '東京駅', 'Café']);
  });

  it.each(['utf-8', 'utf-16le', 'cp932'])('in %s are whole wherever the file is cut into chunks', async (encoding) => {
    const text = 'id,name\n1,東京駅八重洲口\n2,ソフト表示\n';
    const bytes = iconv.encode(text, encoding);
    for (let cut = 1; cut < bytes.length; cut++) {
      const chunks = [bytes.subarray(0, cut), bytes.subarray(cut)];
      expect(String(await buffer(openText(chunks, bytes, { zone: 'Asia/Tokyo', tell() {} })))).toBe(text);
    }
  });
});

it.each([
  '2024年9月13日 20時30分',
  '2024. 9. 13. 오후 8:30:00',
  '2024/9/13 下午 08:30:00',
  'Fri Sep 13 20:30:00 2024',
  '13 set 2024 20:30',
  '2024-09-13 8:30 p. m.',
  '2024-09-13 20:30:0',
])('%s is half past eight in the evening', (text) => {
  expect(parseTime(text)).toEqual({ wall: Date.UTC(2024, 8, 13, 20, 30) });
});

it.each(['2024-09-13 22:30:00 CEST', 'Fri Sep 13 16:30:00 EDT 2024', '/Date(1726259400000+0200)/'])(
  '%s is a moment',
  (text) => {
    expect(parseTime(text)).toEqual({ instant: Date.UTC(2024, 8, 13, 20, 30) });
  },
);

const timesIn = async (content, options) =>
  (await readAsImport(content, options)).rows.map(({ timestamp }) => new Date(timestamp).toISOString().slice(0, 16));
const series = (times) => csvOf('time,station,bikes', times, (time, i) => [time, 'a', i % 20]);

describe('a year of two digits', () => {
  it('is the number that stays while the days go by', async () => {
    const meant = ['2016-05-13T06:00', '2016-05-14T06:00'];
    expect(await timesIn(series(['16-05-13 08:00', '16-05-14 08:00']))).toEqual(meant);
    expect(await timesIn(series(['13-05-16 08:00', '14-05-16 08:00']))).toEqual(meant);
    expect(await timesIn(series(['16/05/13 08:00', '16/05/14 08:00']))).toEqual(meant);
  });

  it('in a file of one day waits for --date-order', async () => {
    await expect(timesIn(series(['16-05-13 08:00']))).rejects.toThrow('--date-order ymd');
    expect(await timesIn(series(['16-05-13 08:00']), { dateOrder: 'ymd' })).toEqual(['2016-05-13T06:00']);
  });
});

describe("autumn's repeated hour, in a file sorted by local time,", () => {
  it('has its passes told apart by the pace of the polls', async () => {
    const instants = Array.from({ length: 40 }, (_, i) => Date.UTC(2024, 9, 26, 22, 1) + i * 7 * 60_000);
    const wall = (instant) =>
      new Date(instant + (instant < Date.UTC(2024, 9, 27, 1) ? 2 : 1) * 3_600_000).toISOString().slice(0, 16);
    expect(await timesIn(series(instants.map(wall).sort()))).toEqual(
      instants.map((each) => new Date(each).toISOString().slice(0, 16)),
    );
  });

  it('has a row in the second pass if its station reported later than the first', async () => {
    const rows = [
      ['01:30:02', '01:28', 1],
      ['02:00:02', '02:49', 3],
      ['02:00:03', '01:58', 2],
      ['02:30:02', '02:19', 2],
      ['02:30:03', '02:29', 3],
      ['03:00:02', '02:50', 4],
    ];
    const content = csvOf('time,last updated,station,bikes', rows, ([time, updated, bikes]) => [
      `2024-10-27 ${time}`,
      `2024-10-27 ${updated}`,
      'a',
      bikes,
    ]);
    expect((await readAsImport(content)).rows.map(({ bicycles }) => bicycles)).toEqual([1, 2, 2, 3, 3, 4]);
  });
});

describe('times that have no offset', () => {
  const written = (instant) => new Date(instant).toISOString().slice(0, 19);
  const HOUR = 3_600_000;

  /** A working week in which bikes move by day, and most in the rush hours of a clock that is `offset` hours from UTC. */
  function week(offset, shift) {
    const polls = Array.from({ length: 5 * 48 }, (_, i) => Date.UTC(2024, 8, 9) + (i * HOUR) / 2);
    const stir = (hour) => (hour < 6 ? 0 : hour === 7 || hour === 8 || hour === 17 ? 4 : 2);
    const rows = polls.flatMap((instant, i) =>
      Array.from({ length: 10 }, (_, id) => [
        written(instant + shift * HOUR),
        id,
        5 + (i % 2) * stir(new Date(instant + offset * HOUR).getUTCHours()),
      ]),
    );
    return csvOf('time,station,bikes', rows, (row) => row);
  }

  it('are UTC or local as the rush hour shows, and otherwise wait for --times-in', async () => {
    const chicago = { timezone: 'America/Chicago' };
    expect((await timesIn(week(-5, 0), chicago))[0]).toBe('2024-09-09T00:00');
    expect((await timesIn(week(-5, -5), chicago))[0]).toBe('2024-09-09T00:00');
    await expect(timesIn(week(-5, 8), chicago)).rejects.toThrow('--times-in');
    expect((await timesIn(week(-5, 8), { ...chicago, timesIn: 'Asia/Shanghai' }))[0]).toBe('2024-09-09T00:00');
  });

  it.each([0, 2])("are %i hours from UTC if the stations' own times show so", async (shift) => {
    const polls = [0, 1, 2].map((i) => Date.UTC(2024, 8, 13, 6, i * 10));
    const content = csvOf('scraped_at,last_reported,station,bikes', polls, (each) => [
      written(each + shift * HOUR),
      each / 1000 - 90,
      'a',
      1,
    ]);
    expect((await timesIn(content))[0]).toBe('2024-09-13T06:00');
  });

  it("are UTC if they are behind the stations' own times by the city's offset", async () => {
    expect(await timesIn('scraped,updated,station,bikes\n2024-09-13 06:00,2024-09-13 07:58,a,1')).toEqual([
      '2024-09-13T06:00',
    ]);
  });

  it('that run through the hour which spring skips stop the import, however far down it is', async () => {
    const times = Array.from({ length: 30_000 }, (_, i) => written(Date.UTC(2024, 2, 12) + i * 60_000));
    await expect(timesIn(series(times))).rejects.toThrow(/not in local time; say --times-in UTC.*those rows$/);
  });

  it('that run through that hour are UTC only if riding also comes an hour earlier in summer', async () => {
    const stir = (hour) => (hour < 7 ? 0 : hour === 8 || hour === 17 ? 4 : 1);
    const around = (offsetAt) => {
      const polls = Array.from({ length: 28 * 48 }, (_, i) => Date.UTC(2024, 2, 17) + (i * HOUR) / 2);
      const rows = polls.flatMap((instant, i) =>
        [1, 2, 3, 4].map((id) => [
          written(instant),
          id,
          5 + (i % 2) * stir(new Date(instant + offsetAt(instant) * HOUR).getUTCHours()),
        ]),
      );
      return csvOf('time,station,bikes', rows, (row) => row);
    };
    expect((await timesIn(around((instant) => (instant < Date.UTC(2024, 2, 31, 1) ? 1 : 2))))[0]).toBe(
      '2024-03-17T00:00',
    );
    // Local times that were resampled fill the hour too.
    await expect(timesIn(around(() => 0))).rejects.toThrow('--times-in');
  });

  it('are otherwise local, with a hint', async () => {
    const { notes } = await readAsImport('last_reported,station_id,num_bikes_available\n2024-09-13 08:00:00,1,5');
    expect(notes).toContain('often UTC: if so, say --times-in UTC');
  });
});
