// Decides which of the tracked lock files a manager reads.
import fs from 'node:fs';
import path from 'node:path';
import type { Computed } from '../git/cache.ts';
import type { Repo } from '../git/repo.ts';
import { currentBranch } from '../git/work-tree/status.ts';
import { findProgram } from '../system/commands.ts';
import { realPathOf } from '../system/files.ts';
import { globMatcher } from '../system/globs.ts';
import { parseManifest } from './javascript/manifest.ts';
import { ECOSYSTEMS, isJavaScript, JAVASCRIPT, type Manager } from './managers.ts';
import type { ChosenProject } from './projects.ts';
import { type Files, newestOf, watchedFiles } from './reading/files-seen.ts';

/** The settings with which a manager reads no lock file. */
const TURNED_OFF: Record<string, RegExp> = {
  npm: /^package-lock\W+false/m,
  pnpm: /^lockfile\W+false/m,
};

/** One project for each folder and ecosystem, outermost first. */
export async function chooseProjects(
  repo: Repo,
  lockFiles: string[],
  ignored: readonly string[],
): Promise<Computed<ChosenProject[]>> {
  const seen = {};
  const top = watchedFiles(repo.top, seen);
  const isIgnored = await globMatcher(ignored);
  // A sparse checkout leaves some out, and a link could lead anywhere.
  const present = lockFiles
    .filter((file) => !isIgnored(file) && top.exists(file))
    .filter((file) => fs.lstatSync(path.join(repo.top, file)).isFile());
  const folders = [...new Set(present.map((file) => path.posix.dirname(file)))].sort(
    (a, b) => (a === '.' ? 0 : a.length) - (b === '.' ? 0 : b.length),
  );

  const projects: ChosenProject[] = [];
  let goesByBranch = false;
  for (const folder of folders) {
    const files = watchedFiles(path.join(repo.top, folder), seen);
    const isPresent = ({ lockFile }: Manager): boolean =>
      present.includes(path.posix.join(folder, lockFile));
    for (const managers of ECOSYSTEMS) {
      const manager = chooseManager(files, managers.filter(isPresent));
      if (!manager) continue;
      let { lockFile } = manager;
      if (manager.name === 'pnpm' && isSet(files, manager, /^git-?branch-?lockfile\W+true/im)) {
        goesByBranch = true;
        lockFile = (await branchLockFile(repo, files)) ?? lockFile;
      }
      const number = ECOSYSTEMS.flat().indexOf(manager);
      projects.push({ lockFile: path.posix.join(folder, lockFile), manager: number });
    }
  }
  return { value: projects, dependsOn: seen, isPassing: goesByBranch };
}

function chooseManager(files: Files, candidates: Manager[]): Manager | undefined {
  const fitting = candidates.filter((manager) => readsItsLockFile(files, manager));
  const managers = fitting.filter(
    (manager) => manager === fitting.find(({ name }) => name === manager.name),
  );
  const installedAt = (manager: Manager): number => {
    const time = newestOf(files, manager.markers);
    // bun's only marker is the folder that all managers make.
    return manager.name === 'bun' ? Math.sign(time) : time;
  };
  const declared = managers.some(isJavaScript) ? declaredManagers(files) : [];
  const [named] = declared.flatMap((wanted) => managers.filter(({ name }) => name === wanted));
  if (named) return named;
  // A lock file that the declared manager does not read counts only if it is the one in use.
  const inUse = managers.filter((manager) => declared.length === 0 || installedAt(manager) > 0);
  return inUse.toSorted((a, b) => installedAt(b) - installedAt(a))[0];
}

function declaredManagers(files: Files): (string | undefined)[] {
  const manifest = parseManifest(files.read('package.json'));
  const names = [
    String(manifest?.packageManager).split('@')[0],
    ...[manifest?.devEngines?.packageManager].flat().map((engine) => engine?.name),
  ];
  return names.filter((wanted) => JAVASCRIPT.some(({ name }) => name === wanted));
}

function readsItsLockFile(files: Files, manager: Manager): boolean {
  const { name, lockFile, lockMatches } = manager;
  const isTurnedOff = TURNED_OFF[name] && isSet(files, manager, TURNED_OFF[name]);
  if (isTurnedOff) return false;
  if (lockMatches) {
    return lockMatches.test(files.readBytes(lockFile)?.toString('utf8', 0, 2048) ?? '');
  }
  if (lockFile !== 'npm-shrinkwrap.json') return true;
  // npm 12 ignores a shrinkwrap. Its version is read from its files, since running it is slow.
  const program = findProgram('npm');
  const manifest = program && files.read(path.join(realPathOf(program), '../../package.json'));
  return !(parseInt(parseManifest(manifest)?.version ?? '') >= 12);
}

function isSet(files: Files, { settings }: Manager, line: RegExp): boolean {
  return settings.some((file) => line.test(files.read(file) ?? ''));
}

/** With `gitBranchLockfile`, pnpm reads a lock file that is named after the branch, if there is one. */
async function branchLockFile(repo: Repo, files: Files): Promise<string | undefined> {
  const branch = await currentBranch(repo);
  const file = `pnpm-lock.${branch?.replace(/[^\w.-]/g, '!').toLowerCase()}.yaml`;
  return files.stat(file)?.isFile() ? file : undefined;
}
