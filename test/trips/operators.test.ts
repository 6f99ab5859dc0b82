import { expect, test } from 'vitest';
import { importTrips, storedTrips } from './support';

// Invented trips, in the layouts of operators whose files hold columns that look like the ones that are wanted.

const two = (number) => String(number).padStart(2, '0');

function timeAt(seconds) {
  const iso = new Date(Date.UTC(2024, 8, 14, 8, 0, seconds)).toISOString();
  const clock = iso.slice(11, 19);
  return {
    full: `2024-09-14 ${clock}`,
    clock,
    hour: `2024-09-14 ${clock.slice(0, 2)}:00:00`,
    epoch: Date.parse(iso) - 7_200_000,
  };
}

const stationAt = (id) => ({ id, name: `Plaza ${'ABCDEFGH'[id]}`, lat: 60.0011 + id / 1000, lon: 10.5011 + id / 1000 });

const TRIPS = Array.from({ length: 48 }, (_, i) => {
  const [begin, seconds] = [307 + i * 211, 1260 + ((i * 137) % 600)];
  const ends = { from: stationAt((i % 7) + 1), to: stationAt(((i * 3 + 2) % 7) + 1) };
  return {
    i,
    ...ends,
    start: timeAt(begin),
    end: timeAt(begin + seconds),
    seconds,
    hms: `00:${Math.floor(seconds / 60)}:${two(seconds % 60)}`,
  };
});

const comma = (number) => String(number).replace('.', ',');
const point = ({ lat, lon }) => `{'type': 'Point', 'coordinates': [${lon}, ${lat}]}`;
const BY_NAME = { station: 'Plaza B', endStation: 'Plaza D' };

// biome-ignore format: a table
const LAYOUTS = [
  ['Buenos Aires', 'Id_recorrido,duracion_recorrido,fecha_origen_recorrido,id_estacion_origen,nombre_estacion_origen,direccion_estacion_origen,long_estacion_origen,lat_estacion_origen,fecha_destino_recorrido,id_estacion_destino,nombre_estacion_destino,direccion_estacion_destino,long_estacion_destino,lat_estacion_destino,id_usuario,modelo_bicicleta,género',
    ({ i, from, to, start, end, seconds }) => [`${i}BA`, `"${seconds.toLocaleString('en')}"`, start.full, from.id, from.name, 'Calle 1', from.lon, from.lat, end.full, to.id, to.name, 'Calle 2', to.lon, to.lat, 900 + i, 'ICONIC', 'MALE'].join(), { bike: 'classic' }, true],
  ['Madrid since 2021', 'fecha;idBike;fleet;trip_minutes;geolocation_unlock;address_unlock;unlock_date;locktype;unlocktype;geolocation_lock;address_lock;lock_date;station_unlock;dock_unlock;unlock_station_name;station_lock;dock_lock;lock_station_name',
    ({ i, from, to, start, end, seconds }) => `${['2024-09-14', 500 + i, 1, (seconds / 60).toFixed(2), point(from), 'Calle 1', start.full, 'STATION', 'STATION', point(to), 'Calle 2', end.full, from.id, i % 24, from.name, to.id, i % 19, to.name].join(';')}\n${';'.repeat(17)}`, {}, true],
  ['Munich', 'Row;STARTTIME       ;ENDTIME         ;STARTLAT;STARTLON;ENDLAT;ENDLON;RENTAL_IS_STATION;RENTAL_STATION_NAME;RETURN_IS_STATION;RETURN_STATION_NAME',
    ({ i, from, to, start, end }) => [i, start.full, end.full, ...[from.lat, from.lon, to.lat, to.lon].map(comma), 1, from.name, 1, to.name].join(';'), BY_NAME, true],
  ['Call a Bike', 'BOOKING_HAL_ID;VEHICLE_HAL_ID;CUSTOMER_HAL_ID;DATE_BOOKING;DATE_FROM;DATE_UNTIL;DISTANCE;START_RENTAL_ZONE;START_RENTAL_ZONE_HAL_ID;END_RENTAL_ZONE;END_RENTAL_ZONE_HAL_ID;RENTAL_ZONE_HAL_SRC;CITY_RENTAL_ZONE',
    ({ i, from, to, start, end }) => [i, 100 + i, `A${i}F`, start.full, start.full, end.full, 0, from.name, from.id, to.name, to.id, 'Standort', 'Hamburg'].join(';')],
  ['Vancouver', 'Departure,Return,Bike,Electric bike,Departure station,Return station,Membership type,Covered distance (m),Duration (sec.),Departure battery voltage (mV),Return battery voltage (mV),Departure temperature (C),Return temperature (C),Stopover duration (sec.),Number of stopovers',
    ({ i, from, to, start, end, seconds }) => [start.hour, end.hour, i, 'FALSE', from.name, to.name, '365 Standard', 2000 + i, seconds, 4000 + i, 4010 + i, 12, 13, 0, 0].join(), { ...BY_NAME, at: '2024-09-14T06:00:00Z', rider: 'member', bike: 'classic' }],
  ['BCycle', 'TripId,UserId,UserRole,UserCity,UserZip,MembershipType,Bike,BikeType,CheckoutKioskName,ReturnKioskName,DurationMins,AdjustedDurationMins,CheckoutDateLocal,ReturnDateLocal,CheckoutTimeLocal,ReturnTimeLocal,TripOver30Mins',
    ({ i, from, to, start, end, seconds }) => [i, 70 + i, 'Subscriber', 'Austin', 78701, 'Walk Up', i, 'Standard', from.name, to.name, Math.round(seconds / 60), 0, '9/14/2024', '9/14/2024', start.clock, end.clock, 'N'].join(), { ...BY_NAME, rider: 'casual', bike: 'classic' }],
  ['Montreal', 'STARTSTATIONNAME,STARTSTATIONARRONDISSEMENT,STARTSTATIONLATITUDE,STARTSTATIONLONGITUDE,ENDSTATIONNAME,ENDSTATIONARRONDISSEMENT,ENDSTATIONLATITUDE,ENDSTATIONLONGITUDE,STARTTIMEMS,ENDTIMEMS',
    ({ from, to, start, end }) => [from.name, 'Verdun', from.lat, from.lon, to.name, 'Verdun', to.lat, to.lon, start.epoch, end.epoch].join(), BY_NAME, true],
  ['Montreal in 2021', 'start_date,emplacement_pk_start,end_date,emplacement_pk_end,duration_sec,is_member',
    ({ from, to, start, end, seconds }) => [start.full, from.id, end.full, to.id, seconds, 0].join(), { rider: 'casual' }],
  ['Toronto', 'Trip Id,Trip  Duration,Start Station Id,Start Time,Start Station Name,End Station Id,End Time,End Station Name,Bike Id,User Type',
    ({ i, from, to, start, end, seconds }) => [i, seconds, from.id, `09/14/2024 ${start.clock}`, from.name, `${to.id}.0`, `09/14/2024 ${end.clock}`, 'NULL', i, 'Casual Member'].join(), { rider: 'casual' }],
  ['Seoul', '자전거번호,대여일시,대여 대여소번호,대여 대여소명,대여거치대,반납일시,반납대여소번호,반납대여소명,반납거치대,생년,성별,이용자종류,이용시간(분),이용거리(M),대여대여소ID,반납대여소ID',
    ({ i, from, to, start, end, seconds }) => [`SPB-${i}`, start.full, from.id, from.name, 0, end.full, to.id, to.name, 0, 1990, 'M', '내국인', Math.floor(seconds / 60), 1500.5, `ST-${from.id}`, `ST-${to.id}`].join()],
  ['Taipei', '借車時間,借車場站,還車時間,還車場站,借用時長,車種,借用日期',
    ({ from, to, start, end, hms }) => [start.hour, from.name, end.hour, to.name, hms, '電輔車', '2024-09-14'].join(), { ...BY_NAME, at: '2024-09-14T06:00:00Z', bike: 'electric' }],
  ['Taipei, with no header', undefined,
    ({ from, to, start, end, hms }) => [start.hour, from.name, end.hour, to.name, hms, '2024-09-14'].join(), { ...BY_NAME, at: '2024-09-14T06:00:00Z' }],
  ['Fortaleza', 'IdJornada,Sexo,Nascimento,DataRetirada,HoraRetirada,EstacaoRetirada,EnderecoEstacaoRetirada,DataDevolucao,HoraDevolucao,EstacaoDevolucao,EnderecoEstacaoDevolucao',
    ({ i, from, to, start, end }) => [i, 'M', '14/03/2001', '14/09/2024', start.clock, from.name, 'Rua 1', '14/09/2024', end.clock, to.name, 'Rua 2'].join(), BY_NAME],
  ['Boston in 2012', 'seq_id,hubway_id,status,duration,start_date,strt_statn,end_date,end_statn,bike_nr,subsc_type,zip_code,birth_date,gender',
    ({ i, from, to, start, end, seconds }) => [i, i + 8, 'Closed', seconds, start.full, from.id, end.full, to.id, `B${i}`, 'Registered', "'02116", 1976, 'Male'].join(), { rider: 'member' }],
  ['Wrocław', 'UID wynajmu,Numer roweru,Data wynajmu,Data zwrotu,Stacja wynajmu,Stacja zwrotu,Czas trwania',
    ({ i, from, to, start, end, seconds }) => [9000 + i, 500 + i, start.full, end.full, from.name, to.name, Math.round(seconds / 60)].join(), BY_NAME],
  ['Recife', 'IdJornada,DataCadastro,DataCorrida,HoraRetirada,HoraDevolucao,EstacaoRetirada,EstacaoDevolucao',
    ({ i, from, to, start, end }) => [i, '2021-03-14', '2024-09-14', start.clock, end.clock, from.name, to.name].join(), BY_NAME],
  ['London in 2012', 'Rental Id,End Date,EndStation Logical Terminal,EndStation Name,endStationPriority_id,Start Date,StartStation Logical Terminal,StartStation Name',
    ({ i, from, to, start, end }) => [i, end.full, to.id, to.name, 0, start.full, from.id, from.name].join()],
  ['Daejeon, whose riders are codes', '대여스테이션,대여일시,반납스테이션,반납일시,이동거리,회원구분',
    ({ i, from, to, start, end }) => [from.id, start.full.replace(/\D/g, ''), to.id, end.full.replace(/\D/g, ''), 900 + i, 1].join(), { rider: '1' }],
  ['ids that only their names bear out', 'start_time,end_time,start_place,end_place,start_place_name,end_place_name',
    ({ from, to, start, end }) => [start.full, end.full, from.id, to.id, from.name, to.name].join()],
  ['a rental with a number of its own', 'id_alquiler,fecha,origen,destino,duracion',
    ({ i, from, to, start, seconds }) => [9000 + i, start.full, from.id, to.id, seconds].join()],
  ["a rider's origin and first day", 'user_origin,user_from_postcode,member_start_date,checkout_time,checkin_time,checkout_place,checkin_place',
    ({ i, from, to, start, end }) => ['Norway', 5000 + (i % 9), '2021-03-14 10:11:12', start.full, end.full, from.name, to.name].join(), BY_NAME],
  ['other starts before the real one', 'start_hour,reservation_start,start_time,end_time,start_station,end_station',
    ({ from, to, start, end }) => [start.hour, '2024-09-14 07:51:02', start.full, end.full, from.id, to.id].join()],
  ['hour and minute apart', 'date,start_hour,start_minute,start_station_id,end_station_id,duration',
    ({ from, to, start, seconds }) => ['2024-09-14', ...start.clock.split(':', 2).map(Number), from.id, to.id, seconds].join(), { at: '2024-09-14T06:05:00Z' }],
  ["a database's dates at midnight, and times in 1899", 'StartDate,StartTime,EndDate,EndTime,StartStation,EndStation',
    ({ from, to, start, end }) => [...[start, end].flatMap(({ clock }) => ['2024-09-14 00:00:00', `1899-12-30 ${clock}`]), from.id, to.id].join()],
  ['minutes and seconds, with no end time', 'date,time,from,to,duration',
    ({ from, to, start, hms }) => ['2024-09-14', start.clock, from.name, to.name, hms.slice(3)].join(), BY_NAME],
  ['bikes with no stations', 'vehicle_id,time_start,lon_start,lat_start,lon_end,lat_end,duration',
    ({ i, from, to, start, seconds }) => [i, start.epoch / 1000, from.lon, from.lat, to.lon, to.lat, seconds].join(), { station: undefined, endStation: undefined, place: { lat: 60.0021, lon: 10.5021 }, endPlace: { lat: 60.0041, lon: 10.5041 } }],
];

test.each(LAYOUTS.map(([name, ...layout]) => [name, layout]))(
  '%s',
  async (_, [header, lineOf, differences, isLocated]) => {
    const { store, summary } = await importTrips([...(header ? [header] : []), ...TRIPS.map(lineOf)]);
    expect(summary).toMatchObject({ stored: TRIPS.length, rejected: 0 });
    const stored = await storedTrips(store);
    expect(stored[0]).toEqual({
      at: '2024-09-14T06:05:07Z',
      station: '1',
      endStation: '3',
      seconds: 1260,
      ...differences,
    });
    const origin = store.trips.stations.list('city').find(({ id }) => id === stored[0].station);
    expect(origin?.location).toEqual(isLocated && { lat: TRIPS[0].from.lat, lon: TRIPS[0].from.lon });
  },
);

test('two columns of names are trips, with no end time and under headers that say nothing', async () => {
  const lines = TRIPS.map(({ i, from, start }) => [start.full, from.name, stationAt((i % 5) + 1).name].join());
  const { store, notes } = await importTrips(['Noiz,Jatorria,Helmuga', ...lines]);
  expect(notes).toContain('"Jatorria" is taken for it');
  expect((await storedTrips(store))[6]).toMatchObject({ station: 'Plaza H', endStation: 'Plaza C' });
});

test.each([
  ['only dates at midnight', 'start_time', '2024-09-14 00:00:00', /has no time of day/],
  ['no date that can be read', 'year,month,day,hour,minute', '2024,9,14,8,5', /no column says when they began/],
])('trips with %s are refused, and not read as something else', async (_, header, time, reason) => {
  const lines = TRIPS.map(({ from, to }) => [time, from.id, to.id].join());
  await expect(importTrips([`${header},start_station_id,end_station_id`, ...lines])).rejects.toThrow(reason);
});

test.each([
  [
    ['640', '1.582'],
    [640, 1582],
  ],
  [
    ['640', '1 582'],
    [640, 1582],
  ],
  [
    ['640', '1,582'],
    [640, 1582],
  ],
  [
    ['640.125', '985.935'],
    [640, 986],
  ],
  [
    ['640', '985.935', '1582.5'],
    [640, 986, 1583],
  ],
])('the durations %j are %j seconds', async (written, seconds) => {
  const lines = written.map((each, i) => `${TRIPS[i].start.full};1;2;${each}`);
  const { store } = await importTrips(['start_time;start_station;end_station;duration_sec', ...lines]);
  expect((await storedTrips(store)).map((trip) => trip.seconds)).toEqual(seconds);
});
