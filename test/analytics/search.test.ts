import { describe } from 'vitest';
import { itFindsStations } from '../support/station-names';
import { openStore } from '../support/store';

describe('the station search', () => itFindsStations(openStore));
