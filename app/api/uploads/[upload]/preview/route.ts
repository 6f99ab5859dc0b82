import { jsonBody, jsonRoute } from '../../../route-helpers';

export const POST = jsonRoute<'POST /api/uploads/:upload/preview'>(async ({ app, params, request }) =>
  app.previewUpload(params.upload, await jsonBody(request), request.signal),
);
