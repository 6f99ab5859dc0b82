import { buildCommand, buildSite, install } from './setup.js';

// The command, run from a checkout.
await install();
await buildCommand();
if (process.argv[2] === 'serve') await buildSite();

// npm runs scripts in the checkout, but the user's paths start where the user stands.
if (process.env.npm_package_name === 'rackwatch' && process.env.INIT_CWD) process.chdir(process.env.INIT_CWD);
await import('../dist/cli.js');
