import { jsonRoute } from '../../../route-helpers';

export const GET = jsonRoute<'GET /api/systems/:system/polls'>(({ app, params }) => ({
  polls: app.polls(params.system),
}));
