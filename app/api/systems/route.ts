import { jsonBody, jsonRoute } from '../route-helpers';

export const GET = jsonRoute<'GET /api/systems'>(async ({ app }) => ({ systems: await app.systems() }));

export const POST = jsonRoute<'POST /api/systems'>(async ({ app, request }) => app.addSystem(await jsonBody(request)));
