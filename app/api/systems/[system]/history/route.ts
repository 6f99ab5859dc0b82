import { eventStream } from '../../../event-stream';
import { jsonBody, route } from '../../../route-helpers';

export const POST = route<{ system: string }>(async (call) => {
  const input = await jsonBody(call.request);
  return eventStream(call, (send, signal) => call.app.fetchHistory(call.params.system, input, send, signal));
});
