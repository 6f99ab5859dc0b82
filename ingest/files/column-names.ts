import { fold } from '@/lib/fold';

/**
 * The usual headers for each field in English, French, Spanish, German and Norwegian, folded and without spaces.
 * Where a table has several, the earliest here wins; so a poll's time comes before a station's own.
 */
const NAMES = {
  timestamp: `pollts polltime polledat polltimestamp fetchedat fetchtime fetchts scrapedat scrapetime collectedat retrievedat
    recordedat observedat capturedat snapshottime snapshotts snapshotat timestamp ts datetime tbin time horodatage horodate
    dateheure dateetheure fechahora fechayhora marcadetiempo zeitstempel zeitpunkt datumzeit datumuhrzeit tidspunkt tidsstempel
    datotid feedlastupdated lastupdated lastupdateddt lastupdate updatedat updated createdat duedate actualisationdeladonnee
    dernieremiseajour miseajour ultimaactualizacion aktualisiert oppdatert sistoppdatert lastreported lastreporteddt heure hora
    uhrzeit zeit klokkeslett tid hour`,
  date: 'date datum fecha dato jour',
  station: `stationid idstation stationcode codestation identifiantstation identifiantdelastation idestacion estacionid iddeestacion
    iddelaestacion codigoestacion stationsid stationsnummer stationsnr stasjonsid stasjonid stasjonsnummer stativid stationnumber
    rackid ident identifiant number numero nummer station estacion stasjon uid id code codigo gid`,
  name: `name stationname nomstation nomdelastation nom nombre nombreestacion nombredelaestacion nombredeestacion stationsname
    bezeichnung navn stasjonsnavn commonname libelle`,
  bicycles: `numbikesavailable numvehiclesavailable bicycles bikesavailable availablebikes freebikes numbikes nbbikes bikes
    nombretotalvelosdisponibles nombredevelosdisponibles nombrevelosdisponibles velosdisponibles velosdispo nbvelos nbvelosdispo
    nombredevelos velos bicicletasdisponibles bicisdisponibles bicicletas bicis verfugbarefahrrader verfuegbarefahrraeder
    verfugbarerader freiefahrrader fahrraderverfugbar anzahlfahrrader anzahlrader fahrrader fahrraeder rader ledigesykler
    tilgjengeligesykler antallsykler sykler`,
  locks: `numdocksavailable locks docksavailable availabledocks availablebikestands availablestands availablelocks freedocks
    freelocks emptydocks nbemptydocks emptyslots freeslots freeracks docks nombrebornetteslibres nombredebornetteslibres
    bornetteslibres borneslibres placeslibres placesdisponibles emplacementslibres emplacementsdisponibles nbbornes nbplaces
    bornettes bornes places anclajeslibres anclajesdisponibles baseslibres espacioslibres espaciosdisponibles plazaslibres
    huecoslibres anclajes freiestellplatze freiestellplaetze freieplatze freieplaetze freiedocks verfugbarestellplatze ledigelaser
    ledigelaaser ledigeplasser tilgjengeligelaser laser`,
  ebikes: `ebikes numebikesavailable ebikesavailable numbikesavailabletypesebike ebike electricbikes veloselectriquesdisponibles
    veloselectriques bicicletaselectricas pedelecs elsykler`,
  capacity: `capacity bikestands totaldocks totalslots nbdocks capacitedelastation capacite capacidad kapazitat kapazitaet kapasitet`,
  disabledBicycles: 'disabledbicycles numbikesdisabled numvehiclesdisabled bikesdisabled disabledbikes',
  disabledLocks: 'disabledlocks numdocksdisabled docksdisabled disableddocks',
  installed: 'installed isinstalled stationenfonctionnement installee instalada installiert installert',
  renting: 'renting isrenting bornedepaiementdisponible locationpossible',
  returning: 'returning isreturning retourvelibpossible retourpossible',
  status: 'status state etat statut estado zustand tilstand',
  lat: 'lat latitude latitud breitengrad breddegrad stationlat stationlatitude',
  lon: 'lon lng long longitude longitud langengrad laengengrad lengdegrad stationlon stationlongitude',
  location: `location coordonneesgeo coordonneesgeographiques coordonnees coordenadas koordinaten koordinater coordinates geopoint2d
    position posisjon latlon latlng geometry`,
};

export type ColumnField = keyof typeof NAMES;

const isField = (name: string): name is ColumnField => Object.hasOwn(NAMES, name);

export const COLUMN_FIELDS = Object.keys(NAMES).filter(isField);

const MEANINGS = new Map(
  COLUMN_FIELDS.flatMap((field) => NAMES[field].split(/\s+/).map((name, rank) => [name, { field, rank }] as const)),
);

const squeeze = (header: string) => fold(header).replaceAll(' ', '');

/** The field that `--column` means: by our name for it, or by any of its usual headers. */
export const fieldNamed = (name: string) =>
  COLUMN_FIELDS.find((field) => squeeze(field) === squeeze(name)) ?? meaningOf(name)?.field;

/** A lower rank is a better claim to the field. */
export function meaningOf(header: string): { field: ColumnField; rank: number } | undefined {
  const name = squeeze(header);
  const bare = squeeze(header.replace(/[([].*[)\]]/, '')).replace(/^utc|(utc|gmt|local|bin)$/g, '');
  const exact = MEANINGS.get(name) ?? MEANINGS.get(bare);
  if (exact) return exact;
  // In a flattened record, `position.lat` is a latitude; but any header that stands alone goes first.
  const inner = header.includes('.') ? MEANINGS.get(squeeze(header.split('.').at(-1) ?? '')) : undefined;
  return inner && { field: inner.field, rank: inner.rank + 1000 };
}

export const saysUtc = (header: string) =>
  /(^|[^a-z])(utc|gmt)([^a-z]|$)/i.test(header) || /[a-z](Utc|UTC)$/.test(header);
