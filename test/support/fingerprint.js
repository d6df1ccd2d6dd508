import { createHash } from 'node:crypto';
import fs from 'node:fs';

/** Every name, byte, permission and link under a folder, apart from git directories. */
export function filesUnder(folder, prefix = '') {
  const base = Buffer.from(`${folder}/`);
  const locate = (name) => Buffer.concat([base, Buffer.from(name, 'latin1')]);
  return fs
    .readdirSync(locate(prefix), 'latin1')
    .sort()
    .flatMap((entry) => {
      const name = prefix + entry;
      const stats = fs.lstatSync(locate(name));
      const mode = (stats.mode & 0o7777).toString(8);
      if (entry === '.git') return [name];
      if (stats.isDirectory()) return [`${name}/ ${mode}`, ...filesUnder(folder, `${name}/`)];
      if (stats.isSymbolicLink()) return [`${name} -> ${fs.readlinkSync(locate(name), 'latin1')}`];
      return [
        `${name} ${mode} ${createHash('sha1')
          .update(fs.readFileSync(locate(name)))
          .digest('hex')}`,
      ];
    });
}

/** All that a round trip must give back. */
export function fingerprint(repo) {
  const git = repo.out(
    'git ls-files -s -v; git --no-optional-locks status --porcelain=v2 --branch -uall',
  );
  return `${filesUnder(repo.path).join('\n')}\n${git}`;
}
