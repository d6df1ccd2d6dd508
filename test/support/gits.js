import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

const gits = process.env.PATH.split(path.delimiter)
  .map((folder) => path.join(folder, 'git'))
  .filter((file) => fs.statSync(file, { throwIfNoEntry: false })?.isFile());

function runsConfigHooks(git) {
  const [version] = /\d[\d.]+/.exec(execFileSync(git, ['version'], { encoding: 'utf8' }));
  return version.localeCompare('2.54', 'en', { numeric: true }) >= 0;
}

/** A git on the PATH that runs the hooks defined in config, and one that does not. Either may be missing. */
export const NEW_GIT = gits.find(runsConfigHooks);
export const OLD_GIT = gits.find((git) => !runsConfigHooks(git));

/** From here on, this is the sandbox's git. */
export function useGit(repo, git) {
  repo.write(path.join(repo.sandbox.bin, 'git'), `#!/bin/sh\nexec '${git}' "$@"\n`, 0o755);
}

/** The same git under another version number, which is all that gitsw's install goes by. */
export function claimGitVersion(repo, version) {
  const answer = `[ "$1" != version ] || exec echo git version ${version}`;
  const script = `#!/bin/sh\n${answer}\nexec '${gits[0]}' "$@"\n`;
  repo.write(path.join(repo.sandbox.bin, 'git'), script, 0o755);
}
