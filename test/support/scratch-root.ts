import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Runs once around all the tests. */
export default function makeScratchRoot({ provide }) {
  const root = mkdtempSync(join(tmpdir(), 'rackwatch-test-'));
  provide('scratchRoot', root);
  return () => rmSync(root, { recursive: true, force: true });
}
