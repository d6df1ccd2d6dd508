import fs from 'node:fs';
import path from 'node:path';
import type { Repo } from '../git/repo.ts';
import { readText } from '../system/files.ts';
import { globMatcher } from '../system/globs.ts';
import { ECOSYSTEMS, type Manager } from './managers.ts';
import { parseManifest } from './javascript/manifest.ts';

export interface Project {
  /** From the top of the work tree, where it is ".". */
  folder: string;
  lockFile: string;
  manager: Manager;
}

/** One project for each folder and ecosystem, outermost first. */
export async function findProjects(
  repo: Repo,
  lockFiles: string[],
  ignored: readonly string[],
): Promise<Project[]> {
  const isIgnored = await globMatcher(ignored);
  // A sparse checkout leaves some out, and a link could lead anywhere.
  const present = lockFiles.filter(
    (file) =>
      !isIgnored(file) &&
      fs.lstatSync(path.join(repo.top, file), { throwIfNoEntry: false })?.isFile(),
  );
  const folders = [...new Set(present.map((file) => path.posix.dirname(file)))].sort(
    (a, b) => (a === '.' ? 0 : a.length) - (b === '.' ? 0 : b.length),
  );
  return folders.flatMap((folder) =>
    ECOSYSTEMS.flatMap((managers) => {
      const manager = chooseManager(
        path.join(repo.top, folder),
        managers.filter(({ lockFile }) => present.includes(path.posix.join(folder, lockFile))),
      );
      return manager
        ? { folder, lockFile: path.posix.join(folder, manager.lockFile), manager }
        : [];
    }),
  );
}

function markerOf(folder: string, { markers }: Manager): string | undefined {
  return markers.map((marker) => path.join(folder, marker)).find((file) => fs.existsSync(file));
}

function chooseManager(folder: string, candidates: Manager[]): Manager | undefined {
  const fitting = candidates.filter(
    ({ lockFile, lockMatches }) =>
      lockMatches?.test(openingOf(path.join(folder, lockFile))) ?? true,
  );
  const managers = fitting.filter(
    (manager) => manager === fitting.find(({ name }) => name === manager.name),
  );
  if (managers.length <= 1) return managers[0];
  const declared = String(
    parseManifest(readText(path.join(folder, 'package.json')))?.packageManager,
  ).split('@')[0];
  const installedAt = (manager: Manager): number => {
    const marker = markerOf(folder, manager);
    // bun's only marker is the folder that all of them make.
    return marker === undefined ? 0 : manager.name === 'bun' ? 1 : fs.statSync(marker).mtimeMs;
  };
  return (
    managers.find(({ name }) => name === declared) ??
    managers.toSorted((a, b) => installedAt(b) - installedAt(a))[0]
  );
}

function openingOf(file: string): string {
  const descriptor = fs.openSync(file, 'r');
  try {
    const opening = Buffer.alloc(2048);
    return opening.toString('utf8', 0, fs.readSync(descriptor, opening));
  } finally {
    fs.closeSync(descriptor);
  }
}
