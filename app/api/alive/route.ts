import { route } from '../route-helpers';

/** Says only that the server answers, which is all that a restart could mend. */
export const GET = route(() => ({ alive: true }));
