import { jsonBody, route } from '../../../route-helpers';

type Params = { system: string };

export const POST = route<Params>(async ({ app, params, request }) =>
  app.saveZone(params.system, await jsonBody(request)),
);

export const DELETE = route<Params>(({ app, params, query }) => app.deleteZone(params.system, query.name ?? ''));
