import { jsonBody, jsonRoute } from '../route-helpers';

// A POST, as it may make the server fetch the catalogue, which a reader without the token must not be able to do.
export const POST = jsonRoute<'POST /api/catalogue'>(async ({ app, request }) => ({
  systems: await app.searchCatalogue(String((await jsonBody(request)).query ?? '')),
}));
