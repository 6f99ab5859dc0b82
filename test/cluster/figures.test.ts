import { itGivesRightFigures } from '../support/figures';
import { openClusterStore } from './support';

itGivesRightFigures(openClusterStore);
