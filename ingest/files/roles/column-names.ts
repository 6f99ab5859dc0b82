import { LRUCache } from 'lru-cache';
import { fold } from '@/lib/fold';
import { type Words, wordsOf } from './header-words';

/**
 * Whole headers that are known, folded and without spaces; header-words.ts reads the others word by word.
 * Where a table has several for a field, and their values are as good, the earliest here wins.
 */
const NAMES = {
  timestamp: `pollts polltime polledat polltimestamp fetchedat fetchtime fetchts scrapedat scrapetime collectedat retrievedat
    recordedat observedat capturedat snapshottime snapshotts snapshotat timestamp ts datetime tbin time horodatage horodate
    dateheure dateetheure fechahora fechayhora marcadetiempo zeitstempel zeitpunkt datumzeit datumuhrzeit tidspunkt tidsstempel
    datotid feedlastupdated lastupdated lastupdateddt lastupdate updatedat updated createdat duedate actualisationdeladonnee
    dernieremiseajour miseajour ultimaactualizacion aktualisiert oppdatert sistoppdatert lastreported lastreporteddt heure hora
    uhrzeit zeit klokkeslett tid mday`,
  date: 'date datum fecha dato data 日期 日付 年月日 날짜 일자 дата tarih pvm',
  year: 'year yr yyyy annee an ano anio anno any jahr jaar ar rok год 年 년 연도',
  month: 'month mon mois mes mese monat maand maned miesiac месяц 月 월',
  day: 'day dd dayofmonth jour dia giorno tag dag dzien день 日 일',
  hour: 'hour hr hh h hours hourofday stunde uur godzina час 時 时 小时 시 시간대',
  minute: 'minute min minutes minuto minutos minuti minuut minutt minuta минута 分 분',
  second: 'second sec seconds seconde segundo sekunde sekund 秒 초',
  pm: 'pm ampm ispm meridiem',
  station: `stationid idstation stationcode codestation identifiantstation identifiantdelastation idestacion estacionid iddeestacion
    iddelaestacion codigoestacion stationsid stationsnummer stationsnr stasjonsid stasjonid stasjonsnummer stativid stationnumber
    rackid dockid placeid nuid sno ident identifiant number numero nummer station estacion stasjon uid id code codigo gid key`,
  name: `name stationname nomstation nomdelastation nom nombre nombreestacion nombredelaestacion nombredeestacion stationsname
    bezeichnung navn stasjonsnavn commonname libelle dockname sna desigcomercial`,
  bicycles: `numbikesavailable numvehiclesavailable bicycles bikesavailable availablebikes bikesavailabletorent freebikes numbikes nbbikes bikes
    nombretotalvelosdisponibles nombredevelosdisponibles nombrevelosdisponibles velosdisponibles velosdispo nbvelos nbvelosdispo
    nombredevelos velos bicicletasdisponibles bicisdisponibles bicicletas bicis verfugbarefahrrader verfuegbarefahrraeder
    verfugbarerader freiefahrrader fahrraderverfugbar anzahlfahrrader anzahlrader fahrrader fahrraeder rader ledigesykler
    tilgjengeligesykler antallsykler sykler dockbikes sbi av ba availablerentbikes rentcount 거치대수량 거치수량`,
  locks: `numdocksavailable locks docksavailable availabledocks availablebikestands availablestands availablelocks freedocks
    freelocks emptydocks nbemptydocks emptyslots freeslots freeracks docks nombrebornetteslibres nombredebornetteslibres
    bornetteslibres borneslibres placeslibres placesdisponibles emplacementslibres emplacementsdisponibles nbbornes nbplaces
    bornettes bornes places anclajeslibres anclajesdisponibles baseslibres espacioslibres espaciosdisponibles plazaslibres
    huecoslibres anclajes freiestellplatze freiestellplaetze freieplatze freieplaetze freiedocks verfugbarestellplatze ledigelaser
    ledigelaaser ledigeplasser tilgjengeligelaser laser bemp da availablereturnbikes restorecount`,
  ebikes: `ebikes numebikesavailable ebikesavailable numbikesavailabletypesebike ebike electricbikes veloselectriquesdisponibles
    veloselectriques bicicletaselectricas pedelecs elsykler nbelec`,
  mechanical: 'mechanical numbikesavailabletypesmechanical normalbikes generalbikes nbclassiq',
  capacity: `capacity bikestands totaldocks totalslots nbdocks capacitedelastation capacite capacidad kapazitat kapazitaet kapasitet
    tot 거치대수 거치대개수`,
  disabledBicycles: 'disabledbicycles numbikesdisabled numvehiclesdisabled bikesdisabled disabledbikes',
  disabledLocks: 'disabledlocks numdocksdisabled docksdisabled disableddocks',
  installed: 'installed isinstalled stationenfonctionnement installee instalada installiert installert',
  renting: 'renting isrenting bornedepaiementdisponible locationpossible',
  returning: 'returning isreturning retourvelibpossible retourpossible',
  inStreet: 'isbike isfloating freefloating',
  status: 'status statusvalue state etat statut estado estat stato zustand tilstand stan статус 状态 狀態 状態 상태',
  open: 'open isopen inservice active isactive activate act operative operational ouvert abierta activa activo ativa attiva aktiv aktif',
  closed: 'closed isclosed locked islocked outofservice notinservice noavailable',
  virtual: 'virtual isvirtualstation isvirtual isvaletstation',
  lat: 'lat latitude latitud breitengrad breddegrad stationlat stationlatitude',
  lon: 'lon lng long longitude longitud langengrad laengengrad lengdegrad stationlon stationlongitude',
  location: `location coordonneesgeo coordonneesgeographiques coordonnees coordenadas koordinaten koordinater coordinates geopoint2d
    position posisjon latlon latlng geometry`,
};

export type ColumnField = keyof typeof NAMES;

const isField = (name: string): name is ColumnField => Object.hasOwn(NAMES, name);

export const COLUMN_FIELDS = Object.keys(NAMES).filter(isField);

const squeeze = (header: string) => fold(header).replaceAll(' ', '');

export interface Meaning {
  field: ColumnField;
  /** A lower rank is a better claim to the field. */
  rank: number;
}

/** The rank from which a meaning was put together from a header's words. */
export const BY_WORDS = 2000;
const NESTED = 1000;

const MEANINGS = new Map(
  COLUMN_FIELDS.flatMap((field) =>
    NAMES[field].split(/\s+/).map((name, rank) => [squeeze(name), { field, rank }] as const),
  ),
);

/** The field that `--column` means: by our name for it, or by any of its usual headers. */
export const fieldNamed = (name: string) =>
  COLUMN_FIELDS.find((field) => squeeze(field) === squeeze(name)) ?? knownMeaning(name)?.field;

function knownMeaning(header: string): Meaning | undefined {
  const bare = squeeze(header.replace(/[([].*[)\]]/, '')).replace(/^utc|(utc|gmt|local|bin)$/g, '');
  const exact = header.includes('%') ? undefined : (MEANINGS.get(squeeze(header)) ?? MEANINGS.get(bare));
  if (exact) return exact;
  // In a flattened record, `position.lat` is a latitude; but any header that stands alone goes first.
  const inner = header.includes('.') ? MEANINGS.get(squeeze(header.split('.').at(-1) ?? '')) : undefined;
  return inner && { field: inner.field, rank: inner.rank + NESTED };
}

/** The field of a header that speaks of a count. */
function countField(words: Words): ColumnField | undefined {
  if (words.has('broken'))
    return words.has('dock') ? 'disabledLocks' : words.has('bike') ? 'disabledBicycles' : undefined;
  if (words.has('capacity')) return 'capacity';
  if (words.has('dock')) {
    if (words.has('taken')) return 'bicycles';
    if (words.has('electric') || words.has('mechanical')) return undefined;
    return words.has('total') && !words.has('free') && !words.has('available') ? 'capacity' : 'locks';
  }
  if (words.has('electric')) return 'ebikes';
  if (words.has('mechanical')) return 'mechanical';
  if (words.has('return')) return words.has('available') ? 'locks' : undefined;
  return words.has('bike') || (words.has('rent') && words.has('available')) ? 'bicycles' : undefined;
}

function fieldOfWords(words: Words): ColumnField | undefined {
  if (words.has('lat') !== words.has('lon')) return words.has('lat') ? 'lat' : 'lon';
  if (words.has('lat') || words.has('point')) return 'location';
  if (words.has('time')) return 'timestamp';
  if (words.has('area')) return undefined;
  if (words.has('name')) return 'name';
  const count = words.has('derived') || words.has('id') ? undefined : countField(words);
  if (count) return count;
  if (words.has('status')) return 'status';
  if (words.has('derived')) return undefined;
  return words.has('station') || (words.has('id') && !words.has('bike')) ? 'station' : undefined;
}

const meanings = new LRUCache<string, { meaning: Meaning | undefined }>({
  max: 10_000,
  memoMethod(header) {
    const known = knownMeaning(header);
    if (known) return { meaning: known };
    const words = wordsOf(header);
    const field = fieldOfWords(words);
    const isPlain = words.has('available') || words.has('free') || words.has('station');
    return { meaning: field && { field, rank: BY_WORDS + (isPlain ? 0 : 100) + Math.min(99, header.length) } };
  },
});

/** What a header suggests. It is a hint, to be checked against the column's values. */
export const meaningOf = (header: string): Meaning | undefined => meanings.memo(header).meaning;

export const saysUtc = (header: string) =>
  /(^|[^a-z])(utc|gmt)([^a-z]|$)/i.test(header) || /[a-z](Utc|UTC)$/.test(header);
