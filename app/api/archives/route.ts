import { jsonBody, jsonRoute } from '../route-helpers';

// A POST, as it makes the server call the archives, which a reader without the token must not be able to do.
export const POST = jsonRoute<'POST /api/archives'>(async ({ app, request }) =>
  app.searchArchives(await jsonBody(request), request.signal),
);
