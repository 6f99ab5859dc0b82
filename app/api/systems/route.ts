import { jsonBody, route } from '../route-helpers';

export const GET = route(async ({ app }) => ({ systems: await app.systems() }));

export const POST = route(async ({ app, request }) => app.addSystem(await jsonBody(request)));
