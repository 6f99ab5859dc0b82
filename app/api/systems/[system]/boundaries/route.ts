import { formBody, jsonRoute } from '../../../route-helpers';

export const GET = jsonRoute<'GET /api/systems/:system/boundaries'>(({ app, params }) => app.districts(params.system));

export const POST = jsonRoute<'POST /api/systems/:system/boundaries'>(async ({ app, params, request }) =>
  app.loadDistricts(params.system, await formBody(request)),
);

export const DELETE = jsonRoute<'DELETE /api/systems/:system/boundaries'>(({ app, params }) =>
  app.deleteDistricts(params.system),
);
