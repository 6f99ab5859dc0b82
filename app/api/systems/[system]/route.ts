import { jsonBody, jsonRoute } from '../../route-helpers';

export const GET = jsonRoute<'GET /api/systems/:system'>(({ app, params }) => app.system(params.system));

export const PATCH = jsonRoute<'PATCH /api/systems/:system'>(async ({ app, params, request }) =>
  app.changeSystem(params.system, await jsonBody(request)),
);

export const DELETE = jsonRoute<'DELETE /api/systems/:system'>(({ app, params }) => app.removeSystem(params.system));
