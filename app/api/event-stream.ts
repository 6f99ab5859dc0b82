import type { Services } from '@/server/bridge';

const PROGRESS_EVERY_MS = 100;

/** A reply with a line of JSON for each event of some long work, the last being its summary or its error. */
export function eventStream(
  { app, request: { signal } }: { app: Services; request: Request },
  work: (send: (event: { type: string }) => void, signal: AbortSignal) => Promise<unknown>,
): Response {
  const events = new ReadableStream({
    async start(controller) {
      let sentAt = 0;
      const send = (event: { type: string; [detail: string]: unknown }) => {
        if (signal.aborted || (event.type === 'progress' && Date.now() - sentAt < PROGRESS_EVERY_MS)) return;
        sentAt = Date.now();
        controller.enqueue(Buffer.from(`${JSON.stringify(event)}\n`));
      };
      await work(send, signal).then(
        (summary) => send({ type: 'summary', summary }),
        (error) => send({ type: 'error', error: app.failure(error).message }),
      );
      if (!signal.aborted) controller.close();
    },
  });
  return new Response(events, {
    headers: { 'content-type': 'application/x-ndjson', 'cache-control': 'no-store, no-transform' },
  });
}
