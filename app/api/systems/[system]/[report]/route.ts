import { route, streamOf } from '../../../route-helpers';

export const GET = route<{ system: string; report: string }>(async ({ app, params, query, request }) => {
  const { mediaType, fileName, body } = await app.report(params.system, params.report, query, request.signal);
  const headers = new Headers({ 'content-type': mediaType, 'cache-control': 'no-store' });
  if (fileName) headers.set('content-disposition', `attachment; filename="${fileName}"`);
  return new Response(streamOf(body), { headers });
});
