// The git that fired the hook.
import {
  listGroupWithPs,
  readLineage,
  type RunningProcess,
  streamKind,
} from '../processes/table.ts';
import { gitWords } from './command-line.ts';

/** The git that fired the hook, its parent, and so on. Empty where they cannot be seen. */
export function callingGitChain(): RunningProcess[] {
  const lineage = readLineage();
  const position = lineage.findIndex((running) => gitWords(running) !== undefined);
  return position === -1 ? [] : lineage.slice(position);
}

/** The options of the calling git's command. Undefined where they cannot be seen. */
export function callingGitOptions(): string[] | undefined {
  const [git] = callingGitChain();
  const words = git && gitWords(git);
  const end = words?.includes('--') ? words.indexOf('--') : undefined;
  return words?.slice(0, end).filter((word) => word.startsWith('-'));
}

export function isCallingGitQuiet(): boolean {
  // In a bundle, what follows -b, -c and the like is a value, such as the name of a new branch.
  const quiet = /^(--quiet$|-[^-bBcCtsSX]*q)/;
  return callingGitOptions()?.some((option) => quiet.test(option)) ?? false;
}

/** Git gives hooks streams of their own, so only git's can tell whether it is part of a pipeline. */
export function isCallingGitPiped(): boolean {
  const chain = callingGitChain();
  const [git] = chain;
  if (!git) return false;
  const streams = [streamKind(git.pid, 0), streamKind(git.pid, 1)];
  if (!streams.includes('unknown')) return streams.includes('pipe');

  // The other commands of a pipeline are in git's job, and were started by a shell above it.
  const pids = chain.map(({ pid }) => pid);
  return listGroupWithPs(git.group).some(
    ({ pid, parent }) => !pids.includes(pid) && pids.indexOf(parent) > 0,
  );
}
