import { jsonBody, route } from '../../route-helpers';

type Params = { system: string };

export const GET = route<Params>(({ app, params }) => app.system(params.system));

export const PATCH = route<Params>(async ({ app, params, request }) =>
  app.changeSystem(params.system, await jsonBody(request)),
);

export const DELETE = route<Params>(({ app, params }) => app.removeSystem(params.system));
