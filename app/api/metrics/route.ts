import { route } from '../route-helpers';

export const GET = route(
  ({ app }) => new Response(app.metrics(), { headers: { 'content-type': 'text/plain; version=0.0.4' } }),
);
