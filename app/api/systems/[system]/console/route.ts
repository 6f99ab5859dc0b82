import { jsonBody, jsonRoute } from '../../../route-helpers';

export const POST = jsonRoute<'POST /api/systems/:system/console'>(async ({ app, params, query, request }) =>
  app.query(params.system, await jsonBody(request), query, request.signal),
);

export const GET = jsonRoute<'GET /api/systems/:system/console'>(({ app, params }) => app.consoleHelp(params.system));
