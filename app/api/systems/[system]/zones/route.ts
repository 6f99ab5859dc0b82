import { jsonBody, jsonRoute } from '../../../route-helpers';

export const POST = jsonRoute<'POST /api/systems/:system/zones'>(async ({ app, params, request }) =>
  app.saveZone(params.system, await jsonBody(request)),
);

export const DELETE = jsonRoute<'DELETE /api/systems/:system/zones'>(({ app, params, query }) =>
  app.deleteZone(params.system, query.name ?? ''),
);
