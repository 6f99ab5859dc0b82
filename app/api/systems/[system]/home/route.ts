import { jsonBody, jsonRoute } from '../../../route-helpers';

export const GET = jsonRoute<'GET /api/systems/:system/home'>(({ app, params, request }) =>
  app.home(params.system, request.signal),
);

export const PUT = jsonRoute<'PUT /api/systems/:system/home'>(async ({ app, params, request }) =>
  app.keepHome(params.system, await jsonBody(request)),
);
