import { itGivesRightFigures } from '../support/figures';
import { openStore } from '../support/store';

itGivesRightFigures(openStore);
