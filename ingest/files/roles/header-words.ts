import { fold } from '@/lib/fold';

/**
 * The words from which headers are made, by what they speak of. One with a star may be the start of a word, and one
 * with two any part of a header, as in German compounds. Those of scripts that have no spaces are always parts.
 */
const VOCABULARY = {
  bike: `*bike* *bicycle* cycles *vehicle* velo velos *velosdispo* nbvelo* velib* bici* *bicicleta* bicy* kolesa koles *fahrrad* *fahrraed* rad rader raeder
    *leihrad* *sykkel* *sykler* *cykel* *cyklar* *cykler* *fiets* rower* kola kol bicikl* *kerekpar* *pyor* *bisiklet* dvirac*
    ratta* велосипед* ποδηλατ* אופניים دراج* xe sepeda 자전거 自転車 台数 车辆 車輛 单车 單車 自行车 自行車 车数 車數`,
  dock: `dock *docks* *dockcount* edock* slot *slots* stand *stands* rack *racks* locks lockers spaces space spots places bases
    borne bornes *bornette* *emplacement* attaches socles anclaje* ancoratge* espacio* plazas places puestos hueco* vaga*
    *docas* stalli posti *stellpl* *platze* *plaetze* stander boxen laser laaser *plasser* *platser* *pladser* plekken *plaatsen*
    stojak* stojan* miejsc* mist mista mesta mjesta helyek dokk* *paik* telin* yuva* мест* слот* замк* θεσ* עמדות 거치대 ラック 空位 车位 車位 车桩
    車柱 停車格 桩 駐輪`,
  free: `*free* *empty* vacant open libre* lliure* livre* liber* vide vides vacio* vacia* vazi* vuot* *frei* leer* ledig* vrij*
    woln* voln* slobodn* prost* szabad vapaa* ures bos свобод* вільн* 빈 空`,
  available: `*avail* avl dispo* *disponib* *verfugbar* *verfuegbar* tilgjengelig* tillganglig* beschikba* dostepn* dostupn*
    saatavilla elerheto musait доступ* διαθεσ* 가능 可`,
  taken: 'used occupied taken filled docked parked occupe* ocupad* occupat* belegt* besetzt* bezet* zajet* dolu занят*',
  total: '*total* tot all *gesamt* totaal razem celkem toplam всего 총 전체 总 總 総 合計',
  capacity: '*capacit* capacidad* *kapazit* *kapasit* *kapacit* pojemnosc size max емкость вместимость 容量 収容',
  broken: `*disabled* broken defect* defekt* damaged faulty *unavailable* *indisponib* inoperative blocked reserved booked
    *reserv* *deshabilit* averiad* maintenance hs 고장 故障`,
  electric: '*ebike* *electri* *elektr* elettric* eletric* elec pedelec* elsyk* elcyk* электро* 전기 電動 电动 電輔',
  mechanical:
    '*mechani* *mecani* meccanic* mech meca classic* clasic* ordinary normal* regular standard manual* convencional* conventional 일반 一般',
  rent: 'rent rentable borrow 借 貸出 대여',
  return: 'return returns 還 还 返却 반납',
  station: `*station* *stacj* *stanic* *stazion* estaci* estaca* *stasjon* allomas* asema* istasyon* place stop hub kiosk
    terminal станци* станці* σταθμ* 대여소 정류소 ステーション ポート 站 网点`,
  id: 'id uid uuid code codigo codi codice kod ident* key 번호 아이디 番号 编号 編號 代號 代碼 код номер',
  name: `name *stationname* *stationsname* nom nome naam nazwa nazev naziv nev nimi namn navn adi title label denominaci*
    denominazione назван* назва наименован* ονομα* 대여소명 이름 명칭 名`,
  area: `city town district region area zone country commune* ville ciudad barrio stadt bezirk system network contract provider
    operator arrondissement* file addr* adress* direcci* street* osoite 구 区 區`,
  lat: 'lat latit* lattit* breite* breedte* szerokosc* enlem широта 위도 緯度 纬度',
  lon: 'lon lng long longit* laenge* langengrad lengte* dlugosc* boylam долгота 경도 経度 經度 经度',
  point: 'coord* koordinat* geo geom geopoint wkt gps 좌표 坐标 座標',
  time: `time *timestamp* *datetime* date dt ts epoch *update* *reported* fecha hora heure *zeit* *datum* tijd* czas* cas orario ora
    aika zaman время дата 일시 시간 시각 日時 時刻 時間 时间 日期`,
  poll: `poll* *fetch* scrap* collect* retriev* record* observ* captur* snapshot* crawl* commit* ingest* request* query* queried
    download* execution* harvest* extract* logged abfrage* abruf* 수집 取得`,
  report: '*report* *updat* *modif* communicat* due duedate actuali* aktuali* oppdatert maj mday seen 更新',
  status: '*status* estado etat statut',
  derived: `ratio rate pct percent* perc share taux porcentaje prob* diff* delta change* lag lead prev* next pred* forecast* target
    std min rolling net in out has is type types list numbers ids trips rides rentals departures arrivals 율 率`,
};

export type Concept = keyof typeof VOCABULARY;
export type Words = ReadonlySet<Concept>;

const isConcept = (name: string): name is Concept => Object.hasOwn(VOCABULARY, name);
const UNSPACED = /[\p{Script=Han}\p{Script=Hangul}\p{Script=Katakana}]/u;

/** Folding takes Hangul apart, so that one syllable could match the start of another. */
const plain = (text: string) => fold(text).normalize();

function patternOf(word: string): string {
  if (UNSPACED.test(word) || word.startsWith('*')) return plain(word);
  return ` ${plain(word)}${word.endsWith('*') ? '' : ' '}`;
}

const PATTERNS = Object.keys(VOCABULARY)
  .filter(isConcept)
  .map((concept) => ({ concept, pattern: new RegExp(VOCABULARY[concept].split(/\s+/).map(patternOf).join('|')) }));

/** What a header speaks of. Of a flattened record's `a.b.c` it reads `b.c`, or `c` alone if that says enough. */
export function wordsOf(header: string): Words {
  const read = (text: string) => {
    const spaced = text.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').replace(/%/g, ' pct ');
    const folded = ` ${plain(spaced)} `
      .replace(/ e ?(?=dock)| e (?=bike|bici|velo|rad)/g, ' electric ')
      .replace(/ non? ?(electri\w*|ebikes?)/, ' classic')
      .replace(/ bike parking/, ' spaces');
    return new Set(PATTERNS.filter(({ pattern }) => pattern.test(folded)).map(({ concept }) => concept));
  };
  const parts = header.split('.');
  const last = read(parts.at(-1) ?? '');
  const saysEnough = parts.length === 1 || last.has('bike') || last.has('dock');
  return saysEnough ? last : read(parts.slice(-2).join(' '));
}
