import { jsonRoute } from '../../../route-helpers';

export const GET = jsonRoute<'GET /api/systems/:system/progress'>(({ app, params }) => app.progress(params.system));
