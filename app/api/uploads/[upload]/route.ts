import { bytesOf, jsonBody, route } from '../../route-helpers';

type Params = { upload: string };

const PROGRESS_EVERY_MS = 100;

/** Adds the body as one file. */
export const PUT = route<Params>(({ app, params, query, request }) =>
  app.upload(params.upload, query.role ?? 'observations', query.name ?? 'upload', bytesOf(request)),
);

/** Imports the files. The reply is a line of JSON for each event, the last being the summary or the error. */
export const POST = route<Params>(async ({ app, params, request }) => {
  const input = await jsonBody(request);
  const events = new ReadableStream({
    async start(controller) {
      let sentAt = 0;
      const send = (event: { type: string; [detail: string]: unknown }) => {
        if (request.signal.aborted || (event.type === 'progress' && Date.now() - sentAt < PROGRESS_EVERY_MS)) return;
        sentAt = Date.now();
        controller.enqueue(Buffer.from(`${JSON.stringify(event)}\n`));
      };
      await app.importUpload(params.upload, input, send, request.signal).then(
        (summary) => send({ type: 'summary', summary }),
        (error) => send({ type: 'error', error: app.failure(error).message }),
      );
      if (!request.signal.aborted) controller.close();
    },
  });
  return new Response(events, {
    headers: { 'content-type': 'application/x-ndjson', 'cache-control': 'no-store, no-transform' },
  });
});

export const DELETE = route<Params>(({ app, params }) => app.discardUpload(params.upload));
