import fs from 'node:fs';
import { type FileStat, statWorkTree } from '../../git/history/commit-diffs.ts';
import { onDisk, type RepoPath, shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { lookInto } from '../../stash/files/disk.ts';
import { filesOf } from '../../stash/work/selection.ts';
import { byteSize } from '../../ui/progress.ts';
import type { Plan } from '../switch/plan/plan.ts';

const MOST_COUNTED_BYTES = 1 << 20;
const WORDS = { question: 'Bring along', noun: 'file', enter: 'switch' };

/** Asks which of the changed files come along. */
export async function askWhichFiles(repo: Repo, { status, work }: Plan): Promise<RepoPath[]> {
  const lineCounts = new Map((await statWorkTree(repo)).map((stat) => [stat.path, stat]));
  const untracked = new Set(work.untracked);
  const look = lookInto(repo.top);

  const stateOf = (file: RepoPath): string => {
    if (untracked.has(file)) return 'untracked';
    if (look(file)?.isDirectory() ?? true) return 'deleted';
    return status.staged.has(file) ? 'staged' : 'modified';
  };
  const sizeOf = (file: RepoPath): string => {
    const stats = look(file);
    const bytes = stats?.isFile() ? Number(stats.size) : undefined;
    const isCounted = untracked.has(file) && bytes !== undefined && bytes <= MOST_COUNTED_BYTES;
    const { added = 0, removed = 0 } = isCounted
      ? countNewLines(onDisk(repo.top, file))
      : (lineCounts.get(file) ?? {});
    if (added + removed > 0) return `+${added} -${removed}`;
    return bytes === undefined ? '' : byteSize(bytes);
  };

  const rows = filesOf(work).map((file) => ({
    file,
    name: shownPath(file),
    remark: `${stateOf(file).padEnd('untracked'.length)} ${sizeOf(file)}`,
  }));
  const { pickMany } = await import('../../ui/picker.ts');
  return (await pickMany(rows, WORDS)).map(({ file }) => file);
}

/** A file that is binary, or cannot be read, has no lines. */
function countNewLines(file: Buffer): Partial<FileStat> {
  try {
    const text = fs.readFileSync(file, 'latin1');
    return text.includes('\0') ? {} : { added: text.match(/[^\n]*\n|[^\n]+/g)?.length };
  } catch {
    return {};
  }
}
