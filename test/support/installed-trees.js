import fs from 'node:fs';
import path from 'node:path';

/** Every package's version and every link's target under the project's `node_modules` folders. */
export function describeTree(repo) {
  const lines = [];
  const folders = ['.'];
  for (const folder of folders) {
    for (const entry of fs.readdirSync(repo.file(folder), { withFileTypes: true })) {
      const name = path.posix.join(folder, entry.name);
      if (entry.isSymbolicLink()) lines.push(`${name} -> ${fs.readlinkSync(repo.file(name))}`);
      else if (entry.isDirectory() && !/^\.(git|yarn)$/.test(name)) folders.push(name);
      else if (name.includes('node_modules/.bin/')) lines.push(name);
      else if (/node_modules\/.*package\.json$/.test(name))
        lines.push(`${folder} ${JSON.parse(repo.read(name)).version}`);
    }
  }
  return lines.sort().join('\n');
}

/** The variables under which any install fails. */
export function withoutManagers(repo) {
  for (const name of ['npm', 'pnpm', 'yarn'])
    repo.write(`${repo.sandbox.root}/broken/${name}`, '#!/bin/sh\nexit 7\n', 0o755);
  return { PATH: `${repo.sandbox.root}/broken:${repo.sandbox.env.PATH}` };
}

export function shelvesOf(repo) {
  return JSON.parse(repo.out('gitsw deps --shelves --json'));
}
