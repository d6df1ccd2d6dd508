import { onDisk, type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { canListOpenFiles, openForWriting } from '../../system/processes/open-files.ts';
import { warning } from '../../ui/output.ts';
import { someOf } from '../../ui/text.ts';

const LOG_OR_DATABASE = /\.(log|out|jsonl|ndjson|csv|\w*db\d?|sqlite\d?)(-\w+)?$/i;

/**
 * The files that a program has open for writing. If such a file were moved away, the program would
 * go on writing to the moved file, and those writes would be lost.
 */
export function findFilesInUse(repo: Repo, tracked: RepoPath[], untracked: RepoPath[]): RepoPath[] {
  // Without /proc, finding out takes lsof, which is too slow to run for every edit of a source file.
  const likely = canListOpenFiles()
    ? tracked
    : tracked.filter((file) => LOG_OR_DATABASE.test(file));
  const candidates = [...new Set([...likely, ...untracked])];
  const isOpen = openForWriting(candidates.map((file) => onDisk(repo.top, file)));
  return candidates.filter((file) => isOpen(onDisk(repo.top, file)));
}

export function describeInUse(files: RepoPath[]): string {
  return `a running program has ${someOf(files.map(shownPath))} open for writing`;
}

export function mentionInUse(files: RepoPath[] = []): void {
  if (files.length > 0) warning(`Left in place: ${describeInUse(files)}.`);
}
