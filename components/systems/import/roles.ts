import type { ColumnField, TripColumn } from '@/app/types';
import { MORE_BIKES } from './choices';

/** A role's group in the menu, which gives it its colour, and its name. */
export type Role = [group: 'When' | 'Where' | 'Counts' | 'State' | 'Other', label: string];

// The types hold these to the fields that the import has.

export const ROLES: Record<ColumnField | typeof MORE_BIKES, Role> = {
  timestamp: ['When', 'Time'],
  date: ['When', 'Date'],
  year: ['When', 'Year'],
  month: ['When', 'Month'],
  day: ['When', 'Day of the month'],
  hour: ['When', 'Hour, or time of day'],
  minute: ['When', 'Minute'],
  second: ['When', 'Second'],
  pm: ['When', 'AM or PM'],
  station: ['Where', 'Station id'],
  name: ['Where', 'Station name'],
  lat: ['Where', 'Latitude'],
  lon: ['Where', 'Longitude'],
  location: ['Where', 'Both coordinates'],
  bicycles: ['Counts', 'Bikes'],
  [MORE_BIKES]: ['Counts', 'More bikes, to add'],
  locks: ['Counts', 'Free docks'],
  capacity: ['Counts', 'Capacity'],
  ebikes: ['Counts', 'E-bikes'],
  mechanical: ['Counts', 'Ordinary bikes'],
  disabledBicycles: ['Counts', 'Broken bikes'],
  disabledLocks: ['Counts', 'Broken docks'],
  status: ['State', 'Status in words'],
  open: ['State', 'Is open'],
  closed: ['State', 'Is closed'],
  installed: ['State', 'Is installed'],
  renting: ['State', 'Is renting'],
  returning: ['State', 'Takes returns'],
  virtual: ['State', 'Has no docks'],
  inStreet: ['State', 'Is on the street'],
};

export const TRIP_ROLES: Record<TripColumn, Role> = {
  startTime: ['When', 'Start time'],
  startDate: ['When', 'Start date'],
  endTime: ['When', 'End time'],
  endDate: ['When', 'End date'],
  duration: ['When', 'Duration'],
  startStation: ['Where', 'Start station id'],
  startName: ['Where', 'Start station name'],
  startLat: ['Where', 'Start latitude'],
  startLon: ['Where', 'Start longitude'],
  endStation: ['Where', 'End station id'],
  endName: ['Where', 'End station name'],
  endLat: ['Where', 'End latitude'],
  endLon: ['Where', 'End longitude'],
  rider: ['Other', 'Kind of rider'],
  bikeType: ['Other', 'Kind of bike'],
};
