import { buffer } from 'node:stream/consumers';
import { zipSync } from 'fflate';
import tar from 'tar-stream';

// Node can pack none of these formats, so they were made once with xz, bzip2, zstd and 7z.

/** The text of `first` and then `second`, of `twice` and `sha256`, and of status.csv in the 7z archives. */
export const STATUS = 'time,station,bikes,docks\n2024-05-13 08:00,a,0,10\n2024-05-13 08:10,a,4,6\n';

const decoded = (files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text, 'base64')]));

/** `spaces` is 4 MB of them. `twice` is xz within xz. */
export const XZ = decoded({
  first:
    '/Td6WFoAAATm1rRGAgAhAQwAAACPmEGcAQAwdGltZSxzdGF0aW9uLGJpa2VzLGRvY2tzCjIwMjQtMDUtMTMgMDg6MDAsYSwwLDEwCgAAAADMwTNTQVhRTAABSTFdQeNQH7bzfQEAAAAABFla',
  second:
    '/Td6WFoAAATm1rRGAgAhAQwAAACPmEGcAQAWMjAyNC0wNS0xMyAwODoxMCxhLDQsNgoAAM+9qUVzAnMoAAEvF4EISbEftvN9AQAAAAAEWVo=',
  spaces:
    '/Td6WFoAAATm1rRGAgAhAQwAAACPmEGc//8RAWxdABBv+7/+o7Fe5fg/sqomVfhocEFwFQ+N/R5MG4pCtxn0aRhxrmYjiopNL6MN2X+m44wjEVPgWRjFdYrid/i2lH8MasDedElk4ulcU7IE2PdEDKtfDW1G6eXDdoi3llestk3haR1v+0uIEGxCy4g/XACP0E6vJiiUcR89jyThcJ6nI1/sKMuF0ZWYin4qkfIndfcZwAaYTZj92K/VkA/EJVP49ZE2MQWlsO5vwXBNRwzRkRGqrWAdus6xJxhcWYbpZlJYvul2rFnk5VsFCPnH2q38+1IrdM0eWyBC+d1TPfgpZAk7gMsqbN+1O/DEvS5fqg8+S2ZCkBMO/xCT+HF4WfgLzf+VKEYPqfx83vuaMC5WwI+F84OBwGXEJVP49ZE2MQWlsO5vwXBNRwzRkRGqrWAdus6xJxhcWYbpZlJYvul2rFnk5VsFCPnH2q38+1IrdM0eWyBC+d1TPfgpZAk7gMsqbN+1O/DEvEgn5lif/xABKwDsc1On/b6ufDEan7eNMW5wnqcjX+woy4XRlZiKfiqR8id19xnABphNmP3Yr9WQD8QlU/j1kTYxBaWw7m/BcE1HDNGREaqtYB26zrEnGFxZhulmUli+6XasWeTlWwUI+cfarfz7Uit0zR5bIEL53VM9+ClkCTuAyyps37U78MS9Ll+qDz5LZkKQEw7/EJP4cXhZ+AvN/5UoRg+p/Hze+5owLlbAj4Xzg4HAZcQlU/j1kTYxBaWw7m/BcE1HDNGREaqtYB26zrEnGFxZhulmUli+6XasWeTlWwUI+cfarfz7Uit0zR5bIEL53VM9+ClkCTuAyyps37U78MS9Ll+qDz5LZkKQEw7/EJP4cXhZ+AvN/5UoRg+p/Hze+5owLlbAj4Xzg4HAZcQlUQ8/soAB3AAFAEHqpi0AAIynIyizoij9AAHEBYCAgALTUy1YscRn+wIAAAAABFla',
  twice:
    '/Td6WFoAAATm1rRGAgAhAQwAAACPmEGcAQB3/Td6WFoAAATm1rRGAgAhAQwAAACPmEGc4ABHADxdADoaSfrgndOrZL4zSDr+58JjoNTWW8lPJBJWsuEAUObfrIeW/52WqKxM09HSe277gKgLeKN31LbpKk4AAABDmKsiLb/H/QABWEjVq+MqH7bzfQEAAAAABFlaAP2JKAqKf1JiAAGQAXgAAABdY9hNscRn+wIAAAAABFla',
  sha256:
    '/Td6WFoAAArh+wyhAgAhAQwAAACPmEGc4ABHADxdADoaSfrgndOrZL4zSDr+58JjoNTWW8lPJBJWsuEAUObfrIeW/52WqKxM09HSe277gKgLeKN31LbpKk4AAAC/9qkkgD+sYUxqICrbIaqErv6khvR7Icn57amFkeZbRAABcEh/Bb53GJtLmgEAAAAAClla',
});

export const BZIP2 = decoded({
  first:
    'QlpoOTFBWSZTWZocjgEAABfZgAAQQAZ+UD4rjAAgADFBo0aDIDQinlHihjKDT2qUu+EL7by+L2eYiFSGdkKWBgwMqQo3CN7xma/F3JFOFCQmhyOAQA==',
  second: 'QlpoOTFBWSZTWelNu+cAAAbZAAAQQAZ/UCAAIAAxAAAKbUD1PKeojEaabUDO/cwKg+LuSKcKEh0pt3zg',
  spaces: 'QlpoOTFBWSZTWbuwXzUAICAYAMAAAAQACCAAMMwFKaYCAbECAeLuSKcKEhd2C+ag',
});

export const ZSTD = decoded({
  first: 'KLUv/QRYiQEAdGltZSxzdGF0aW9uLGJpa2VzLGRvY2tzCjIwMjQtMDUtMTMgMDg6MDAsYSwwLDEwCmZw6FA=',
  second: 'KLUv/QRYuQAAMjAyNC0wNS0xMyAwODoxMCxhLDQsNgreMx+f',
  spaces:
    'KLUv/QRYVAAAECAgAQD7/znAAgIAECACABAgAgAQIAIAECACABAgAgAQIAIAECACABAgAgAQIAIAECACABAgAgAQIAIAECACABAgAgAQIAIAECACABAgAgAQIAIAECACABAgAgAQIAIAECACABAgAgAQIAIAECACABAgAgAQIAIAECACABAgAgAQIAMAECANmbz7',
});

/** `whole` also has a README and a station list. `zeros` is 300 MB of them. */
export const SEVEN_ZIP = decoded({
  whole:
    'N3q8ryccAASffRwY1QAAAAAAAAAhAAAAAAAAAKzImlngAHoAY10ANBo9RxVfYWOuzeUBoP+upbhF2Kql9FUNmjebHoyo7VrODsRiYHa8xnvV5+SEAobpkfPtK99v1gdmGtENsdmlf+5AFGQLF3QorZklo2gHE7MC2m8CfJg+P4vb4Trrpdimr7MAAAAAgTMHrg/UHdO9QMCQ0v99aU2OJwrJCNgXsH0zXpGb3A/R7YCAWTZTxA+IA2Z2b7eG+guWTColyvst5ndS/vWr10/BXGVq/7WQaht0i6LOvyKujuJK80JCKcdhSzsVJLnMtQ+iks8BlAAXBmsBCWoABwsBAAEjAwEBBV0AEAAADICWCgHWDEBLAAA=',
  locked:
    'N3q8ryccAARPu+tVUAAAAAAAAAByAAAAAAAAAAy/7K4rUaRLmwZObUWPX/9DD7BU+uYwzPHvdEPtRpo7F5YlWvA2m5zxlm8mcWhyiKi4wucD+kqPjWreUvuAjNuNqMTS1vjMb014uxlg6yr1euQWjAEEBgABCVAABwsBAAIkBvEHARJTD1qGVLWtwwcYC0Q3P87YWAshIQEAAQAMQ0gACAoBGF+uigAABQEZAQARFwBzAHQAYQB0AHUAcwAuAGMAcwB2AAAAGQQAAAAAFAoBAIUmkWczkd0BFQYBACCApIEAAA==',
  zeros:
    'N3q8ryccAARPO/fj9gAAAAAAAABSAAAAAAAAAE17bqBCWmg5MUFZJlNZSr8JKAFfkcAAwAAAAKAAMIBNRtWgqAlkCoCXMUFZJlNZSr8JKAFfkcAAwAAAAKAAMIBNRtWgqAlkCoCXMUFZJlNZSr8JKAFfkcAAwAAAAKAAMIBNRtWgqAlkCoCXMUFZJlNZSr8JKAFfkcAAwAAAAKAAMIBNRtWgqAlkCoCXMUFZJlNZSr8JKAFfkcAAwAAAAKAAMIBNRtWgqAlkCoCXMUFZJlNZSr8JKAFfkcAAwAAAAKAAMIBNRtWgqAlkCoCXMUFZJlNZQKVjGQCY8cAAwAIAAKAAIKU0GY1CqFGwRVCjxdyRThQkPkM4TUABBAYAAQmA9gAHCwEAAQMEAgIM8ACj4REACAoBW8iE+AAABQEZBwAAAAAAAAARDQB6AGUAcgBvAHMAAAAUCgEAhRHTZzOR3QEVBgEAIICkgQAA',
});

export function tarOf(files) {
  const pack = tar.pack();
  for (const [name, content] of Object.entries(files)) pack.entry({ name }, content);
  pack.finalize();
  return buffer(pack);
}

export const zipOf = (files) =>
  Buffer.from(
    zipSync(Object.fromEntries(Object.entries(files).map(([name, content]) => [name, Buffer.from(content)]))),
  );

/** `sheets` holds each one's rows as XML. Style 1 is a date with a time, 2 a date, 3 a time and 4 three digits. */
export function workbookOf(sheets, { strings = [], hidden = [], properties = '' } = {}) {
  const names = Object.keys(sheets);
  const link = (id, kind, target) => `<Relationship Id="${id}" Type="http://example.org/${kind}" Target="${target}"/>`;
  const sheet = (name, i) =>
    `<sheet name="${name}" r:id="s${i}" state="${hidden.includes(name) ? 'hidden' : 'visible'}"/>`;
  return zipOf({
    '[Content_Types].xml': '<Types/>',
    'xl/workbook.xml': `<workbook><workbookPr ${properties}/><sheets>${names.map(sheet).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${names.map((_, i) => link(`s${i}`, 'worksheet', `worksheets/${i}.xml`)).join('')}${link('t', 'sharedStrings', '/xl/texts.xml')}</Relationships>`,
    'xl/texts.xml': `<sst>${strings.map((text) => `<si>${text}</si>`).join('')}</sst>`,
    'xl/styles.xml': `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="dd/mm/yyyy\\ hh:mm"/><numFmt numFmtId="165" formatCode="000"/></numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>${[0, 164, 14, 20, 165].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`,
    ...Object.fromEntries(
      names.map((name, i) => [
        `xl/worksheets/${i}.xml`,
        `<x:worksheet><x:sheetData>${sheets[name]}</x:sheetData></x:worksheet>`,
      ]),
    ),
  });
}
