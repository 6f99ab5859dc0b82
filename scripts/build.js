import { buildCommand, buildSite, install } from './setup.js';

await install();
await buildCommand();
await buildSite();
