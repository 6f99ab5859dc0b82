import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createNode } from './opensearch/node.js';
import { buildCommand, install, ROOT } from './setup.js';

await install();
await buildCommand();

const node = process.env.RACKWATCH_TEST_CLUSTER ? undefined : await (await createNode({ heap: '1g' })).start();
const env = { ...process.env, RACKWATCH_TEST_CLUSTER: node?.url ?? process.env.RACKWATCH_TEST_CLUSTER };
const args = ['node_modules/vitest/vitest.mjs', 'run', '--mode', 'cluster', ...process.argv.slice(2)];
const [code] = await once(spawn(process.execPath, args, { cwd: ROOT, stdio: 'inherit', env }), 'exit');
await node?.destroy();
process.exit(code ?? 1);
