import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { createSandbox } from './sandbox.js';
import { scenario, skip } from './scenario.js';

const DISK = fileURLToPath(new URL('folding-disk.py', import.meta.url));
/** Debian's fusepy is there for Debian's Python, which need not be the first on PATH. */
const PYTHON = '/usr/bin/python3';

/**
 * Mounts a disk that ignores case, until the process ends. Returns a `scenario` whose repositories
 * are on it, or one that skips where it cannot be mounted.
 */
export function scenariosOnDisk(kind) {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'gitsw-disk-')));
  const [storage, mountPoint] = ['storage', 'disk'].map((name) => path.join(root, name));
  for (const folder of [storage, mountPoint]) fs.mkdirSync(folder);
  const mounting = spawnSync(PYTHON, [DISK, kind, storage, mountPoint], { encoding: 'utf8' });
  process.on('exit', () => {
    if (mounting.status === 0) spawnSync('fusermount', ['-u', '-z', mountPoint]);
    fs.rmSync(root, { recursive: true });
  });
  if (mounting.status !== 0) {
    const reason = mounting.error?.message ?? mounting.stderr.trim().split('\n').at(-1);
    return (name) => skip(name, `it needs python3-fusepy and the right to mount: ${reason}`);
  }
  const makeRepo = () => withBranches(fs.mkdtempSync(path.join(mountPoint, 'test-')));
  return (name, body) => scenario(name, body, makeRepo);
}

/** `feature` is one commit ahead of `main`, and has changed Differs.txt. */
function withBranches(folder) {
  fs.mkdirSync(path.join(folder, 'repo'));
  const repo = createSandbox().at(path.join(folder, 'repo'));
  repo.run(`
    git init -q --template=; mkdir Lib; seq 20 > Foo.ts
    for file in Lib/a.ts Lib/b.ts Differs.txt Été.txt; do echo "$file" > "$file"; done
    echo '*.log' > .gitignore; git add -A; git commit -qm first
    git switch -qc feature; echo feature > Differs.txt; git commit -qam second; git switch -q main`);
  return repo;
}
