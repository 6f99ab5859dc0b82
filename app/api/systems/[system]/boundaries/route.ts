import { formBody, route } from '../../../route-helpers';

type Params = { system: string };

export const GET = route<Params>(({ app, params }) => app.districts(params.system));

export const POST = route<Params>(async ({ app, params, request }) =>
  app.loadDistricts(params.system, await formBody(request)),
);

export const DELETE = route<Params>(({ app, params }) => app.deleteDistricts(params.system));
