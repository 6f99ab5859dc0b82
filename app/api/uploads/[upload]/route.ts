import { eventStream } from '../../event-stream';
import { bytesOf, jsonBody, route } from '../../route-helpers';

type Params = { upload: string };

/** Adds the body as one file. */
export const PUT = route<Params>(({ app, params, query, request }) =>
  app.upload(params.upload, query.role ?? 'observations', query.name ?? 'upload', bytesOf(request)),
);

/** Imports the files. */
export const POST = route<Params>(async (call) => {
  const input = await jsonBody(call.request);
  return eventStream(call, (send, signal) => call.app.importUpload(call.params.upload, input, send, signal));
});

export const DELETE = route<Params>(({ app, params }) => app.discardUpload(params.upload));
