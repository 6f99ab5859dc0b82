import { jsonBody, route } from '../../../route-helpers';

export const POST = route<{ system: string }>(async ({ app, params, request }) =>
  app.query(params.system, await jsonBody(request), request.signal),
);
