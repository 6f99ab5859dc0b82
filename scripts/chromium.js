import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The shell comes first: with no windows to draw, it needs little more than half the time. */
const NAMES = ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

function canRun(path) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** RACKWATCH_CHROMIUM, a browser on PATH, or Playwright's own; undefined if there is none. */
export async function findChromium() {
  const { chromium } = await import('playwright-core');
  const onPath = NAMES.flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)));
  return [process.env.RACKWATCH_CHROMIUM, ...onPath, chromium.executablePath()].find((path) => path && canRun(path));
}

export async function launchChromium() {
  const { chromium } = await import('playwright-core');
  // WebGL is emulated, which is slow, so the rest of the page is kept off it.
  const args = ['--use-angle=swiftshader', '--enable-unsafe-swiftshader', '--disable-gpu-compositing'];
  return chromium.launch({ executablePath: await findChromium(), args });
}
