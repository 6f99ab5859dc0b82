import { route } from '../route-helpers';

export const GET = route(({ app }) => {
  const health = app.health();
  return Response.json(health, { status: health.healthy ? 200 : 503 });
});
