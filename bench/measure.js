import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

export async function timed(work) {
  const start = performance.now();
  const result = await work();
  return { ms: performance.now() - start, result };
}

export const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];

/** The median time of `work(0)` to `work(runs - 1)`. */
export async function median(runs, work) {
  const times = [];
  for (let run = 0; run < runs; run++) times.push((await timed(() => work(run))).ms);
  return quantile(times, 0.5);
}

/** The median time of each of several works, which take turns, so that a slow moment of the machine falls on all. */
export async function mediansInTurn(runs, works) {
  const times = works.map(() => []);
  for (let run = 0; run < runs; run++)
    for (const [i, work] of works.entries()) times[i].push((await timed(() => work(run))).ms);
  return times.map((each) => quantile(each, 0.5));
}

export const figure = (value) =>
  value === undefined ? '' : Number(value.toPrecision(value >= 100 ? 3 : 2)).toLocaleString('en');
export const times = (theirs, ours) => (theirs === undefined ? '' : `${figure(theirs / ours)}x`);

export function printTable(title, header, rows) {
  const line = (cells) => `| ${cells.join(' | ')} |`;
  console.log(['', `### ${title}`, '', line(header), line(header.map(() => '---')), ...rows.map(line)].join('\n'));
}

export const folderBytes = (folder) =>
  readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);

const megabytesIn = (status, name) => Number(new RegExp(`${name}:\\s+(\\d+)`).exec(status)?.[1]) / 1024;

/** From Linux's /proc: resident and peak megabytes, and processor seconds. */
export function usageOf(pid) {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13).map(Number);
  return { resident: megabytesIn(status, 'VmRSS'), peak: megabytesIn(status, 'VmHWM'), seconds: (user + system) / 100 };
}

function startNode(args, data, stdout = 'pipe') {
  const env = {
    ...process.env,
    RACKWATCH_DATA: data,
    RACKWATCH_BASEMAP: 'none',
    RACKWATCH_CLUSTER: '',
    RACKWATCH_TOKEN: '',
  };
  const child = spawn(process.execPath, args, { env, stdio: ['ignore', stdout, 'pipe'] });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name]?.on('data', (text) => {
      output[name] += text;
    });
  }
  return { child, output, ended: once(child, 'close') };
}

/** Runs Node to its end, and gives the time, the processor seconds, the peak memory and the output, unless that goes to a file. */
export async function runNode(args, data, stdout) {
  // The peak in `resourceUsage` would include that of this process, from which the child is forked.
  const report = `data:text/javascript,import{readFileSync}from"node:fs";process.on("exit",()=>console.error("usage",
    JSON.stringify({...process.cpuUsage(),status:readFileSync("/proc/self/status","utf8")})))`;
  const { ms, result } = await timed(async () => {
    const { output, ended } = startNode(['--import', report, ...args], data, stdout);
    if ((await ended)[0] !== 0) throw new Error(output.stderr);
    return output;
  });
  const { status, user, system } = JSON.parse([...result.stderr.matchAll(/usage (.*)/g)].at(-1)[1]);
  return { ms, stdout: result.stdout, cpu: (user + system) / 1e6, peak: megabytesIn(status, 'VmHWM') };
}

export async function withServer(data, work) {
  const { child, output, ended } = startNode(['dist/cli.js', 'serve', '--port', '0'], data);
  try {
    while (!/is at http/.test(output.stdout)) {
      if (child.exitCode !== null) throw new Error(output.stderr);
      await Promise.race([once(child.stdout, 'data'), ended]);
    }
    return await work(/Rackwatch is at (\S+)/.exec(output.stdout)[1], child.pid);
  } finally {
    child.kill();
    await ended;
  }
}
