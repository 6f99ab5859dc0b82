import { fold } from '@/lib/fold';

// What the headers of trips say. Many are squeezed, as in STARTSTATIONNAME, so most words may be any part of one.

export type End = 'start' | 'end';

/** Words apart by spaces. An underscore is the edge of a word. */
const anyOf = (words: string) => new RegExp(words.trim().split(/\s+/).join('|').replaceAll('_', ' '));

/** Folded, with a space at each end. Folding takes Hangul apart, so it is put together again. */
export const spaced = (text: string) => ` ${fold(text.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')).normalize()} `;

const START =
  anyOf(`start strt begin _from from_ depart origin orige _orig_ _source _src_ check_?out unlock unplug undock pick_?up
  retir inici inizio salida sortida saida sortie debut emprunt _prise_ parten partida prelievo desanclaje desenganche ausleih
  entleih abhol abfahrt anfang _von_ wynaj wypozycz poczat rozpocz odjezd vypujc zacat odkud lahto _alku vertrek _fra_ _fran_
  _van_ avreise avgang indul kezd baslang _alis plecare начал выдач отправ откуда почат εναρξ 대여(?!소) 출발 시작 貸出 借 開始 开始
  出発 起`);
const END =
  anyOf(`(_|trip|date|time|station)end _stop(?!over) finish _to_ _to(station|time|date) until dest arriv arrib retur(?!ning)
  retour retorn check_?in (_|id)lock_ (_|id)plug drop devol _fin_ _fi_ _fim_ _fine_ final termino llegada chegada entrega
  restitu consegna rilascio deposit anclaje enganche r[u]e?ckgabe ziel ankunft ankomst _bis_ _nach_ zwrot koncow koniec zakoncz
  prijezd vracen _konec _kam_ paluu loppu aankomst _eind _naar_ _till?_ _slut erkez _veg bitis teslim sosire конеч конец оконч
  возврат прибыт куда кінц ληξ 반납 도착 종료 返却 還 还 終 终 結束 结束 到着`);
/** These name the whole trip as often as its start, as in "Return rental zone". */
const RENTAL = anyOf('_rent(?!ing) _hire _loan alquil prestamo noleggio kiralama аренд 租');

/** Which end of a trip a column is about. */
export function endOf(header: string): End | undefined {
  if (isPersonal(header)) return undefined;
  const text = spaced(header);
  return START.test(text) ? 'start' : END.test(text) ? 'end' : RENTAL.test(text) ? 'start' : undefined;
}

const TOPICS = {
  station:
    anyOf(`stat(io)?n _stn stacj stanic stazion estaci estaca stasjon allomas asema istasyon statie kiosk terminal _hub
    hub_ standort parada _port_ станци σταθμ 대여소 정류소 ステーション ポート 站 网点`),
  id: anyOf('_id id_ _nr_ _no_ num code codi _kod _pk_ номер код 번호 番号 编号 編號 代號 代碼'),
  name: anyOf('name _nom nazwa nazev naam navn namn nimi _nev _adi_ назван 명_ 이름 名'),
  /** A place within a station, and so the last choice. */
  dock: anyOf('(?<!un)dock(?!ing) slot _base _stand_ borne stojak 거치대 車柱 桩'),
  address: anyOf('addr adres direcc enderec indirizz 주소'),
  /** Things that a file may tell of each end, which are not the station. */
  aside:
    anyOf(`descr beskriv arrond district borough barrio commun city county zip postal batter temperat volt weather _is_
    type capac elevat altit avail bikes _(day|month|hour|year|week|min)`),
  lat: anyOf('lat_ latit breite szerok широт 위도 緯度 纬度 _y_'),
  lon: anyOf('lon_ long_ longit lng la?e?nge dlugosc долгот 경도 経度 經度 经度 _x_'),
  hour: anyOf('hour _hora heure stunde godzin _час 시간대'),
  minute: anyOf('_min_ _minut[eao]?_'),
  person:
    anyOf(`user usuari utente usager utilisateur nutzer kunde client customer member rider_ subscri birth _born_ nacim nascim
    naissance geburt _home_ residen regist cadastr signup zip postal postcode country _pais_ 생년 회원 会員`),
  duration:
    anyOf(`dura[tcdz] duree dauer trwania trvani varighe kesto _duur _sure (travel|trip|ride|rental|use|usage)_?(time|min|sec)
    elapsed tiempo _tempo _temps fahrzeit leihzeit _minut _mins_ _second _secs_ длительн продолж 이용시간 利用時間 时长 時長 時數`),
  /** Not the length of the trip. */
  otherDuration: anyOf('plan stopover pause adjusted'),
  bikeId:
    anyOf(`^_(bike|bicycle|vehicle|bici|bicicleta|velo)_?(id|number|nr|no)?_$ ^_(id|numero?)_?(bike|bici|velo|roweru)
    ^_(cycle_?number|bicicletta)_$ 자전거번호`),
  tripId: anyOf('^_(trip|ride|rental|journey|viaje)_?id_$ ^_id_(viaje|recorrido|trajet)_$'),
  /** Whole headers and kinds only, so that nothing about one person can be taken for it. */
  rider: anyOf(`^_(is_)?(member|membership|subscriber|member_casual|abonnement)_$
    (user|member|membership|subsc|subscriber|subscription|passholder|customer|rider|pass|account|kunden|nutzer)_?typ
    (tipo|tipus|type|typ)_(de_|d_?)?(usuari|utente|abon|usager|utilisateur|uzytkownika) _uye_tipi тип_(пользоват|абонем)
    (회원|대여)_?구분 会員種別 (用户|用戶|会员|會員)(类型|類型)`),
  bike: anyOf(`rideable (bike|cycle|vehicle|rad)_?(typ|model) (tipo|tipus|modelo|type|typ)_(de_)?(bici|velo|rower)
    тип_велосипед 자전거구분 車種`),
  isMember: anyOf('^_(is_)?(member|membership|subscriber|abonnement)_$'),
  electric: anyOf('^_(is_)?(electric|e_?bike)(_bike)?_$'),
  count: anyOf('^_(n_|num_|number_of_|total_)?(count|trips|rides|journeys|trip_count|viajes|trajets|anzahl)_$ 건수'),
};

export const speaksOf = (header: string, topic: keyof typeof TOPICS) => TOPICS[topic].test(spaced(header));

/** Such as "user_origin" or "member_start_date", which tell of the rider and not of the ride. */
export const isPersonal = (header: string) => speaksOf(header, 'person') && !speaksOf(header, 'station');
