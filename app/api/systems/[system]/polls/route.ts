import { route } from '../../../route-helpers';

export const GET = route<{ system: string }>(({ app, params }) => ({ polls: app.polls(params.system) }));
