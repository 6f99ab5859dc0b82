import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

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
