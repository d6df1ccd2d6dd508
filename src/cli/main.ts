import { findBranch } from '../git/refs/branches.ts';
import { listRemoteBranches } from '../git/refs/remotes.ts';
import { NoRepository, openRepo, type Repo } from '../git/repo.ts';
import { hasJournal } from '../state/journal-file.ts';
import { Failure, Interrupted, messageOf, UsageError } from '../system/errors.ts';
import { debug, enterDialog, error, info, print } from '../ui/output.ts';
import { parseArguments } from './arguments.ts';
import { COMMANDS, COMMON_FLAGS, type Invocation, SWITCH } from './commands.ts';
import { printHelp } from './commands/help.ts';

const BEFORE_A_COMMAND = ['-y', '--yes', '-h', '--help', '--json'];
/** With one of these as the first word, the name of a command is never taken for a branch. */
const FOR_PROGRAMS = ['--command', '--dialog'];

/** Scripts rely on these commands, so only a local branch can take one's name, not a remote's. */
const ALWAYS_COMMANDS = 'stash undo deps install uninstall init trust doctor shell-init'.split(' ');

/** `viaWrapper`: started as `git sw`, or by the shell function. */
export async function runCommandLine(
  words: string[],
  { viaWrapper }: { viaWrapper: boolean },
): Promise<void> {
  const isForProgram = FOR_PROGRAMS.includes(words[0] ?? '');
  const args = isForProgram ? words.slice(1) : words;
  if (words[0] === '--dialog') enterDialog();
  let pendingRepo: Promise<Repo> | undefined;
  const open: Invocation['open'] = async ({ recover } = { recover: true }) => {
    const repo = await (pendingRepo ??= openRepo({
      calledByGit: viaWrapper && process.env.GIT_PREFIX !== undefined,
    }));
    if (!recover) return repo;
    // The wrapper runs the installed runtime itself.
    if (!viaWrapper) await (await import('../install/runtime.ts')).upgradeOlderRuntime(repo);
    if (hasJournal(repo)) await (await import('../flows/exclusive.ts')).recoverIfNeeded(repo);
    return repo;
  };
  // Work that must not stop half-way adds a listener of its own.
  process.on(
    'SIGINT',
    () => process.listenerCount('SIGINT') === 1 && process.exit(report(new Interrupted(), '')),
  );

  let name: string | undefined;
  try {
    if (viaWrapper && args[0] === '--as-git') {
      process.exitCode = await (await import('./switch/as-git.ts')).runAsGit(args.slice(1), open);
      return;
    }
    if (viaWrapper && args[0] === '--guard') {
      return await (await import('./commands/checkpoints.ts')).runGuard(args.slice(1), open);
    }
    const position = args.findIndex((word) => !BEFORE_A_COMMAND.includes(word));
    const word = args[position] ?? '';
    const mayBeBranch = viaWrapper && !isForProgram;
    if (COMMANDS.has(word) && !(mayBeBranch && (await isBranch(open, word)))) name = word;
    const command = COMMANDS.get(name ?? '') ?? SWITCH;
    const parsed = await parseArguments(name === undefined ? args : args.toSpliced(position, 1), {
      ...command.flags,
      ...COMMON_FLAGS,
    });
    const { flags } = parsed;
    if (flags.has('help')) return printHelp(name);
    if (flags.has('version')) return print(`gitsw ${GITSW_VERSION}`);
    const run = await command.load();
    const hasWorked = await run({
      ...parsed,
      json: flags.has('json'),
      yes: flags.has('yes'),
      open,
    });
    if (hasWorked === false) process.exitCode = 1;
  } catch (problem) {
    const help = [viaWrapper ? 'git sw' : 'gitsw', name, '-h'].filter(Boolean).join(' ');
    process.exitCode = report(problem, help);
  }
}

async function isBranch(open: Invocation['open'], name: string): Promise<boolean> {
  try {
    const repo = await open({ recover: false });
    if (await findBranch(repo, name)) return true;
    return !ALWAYS_COMMANDS.includes(name) && (await listRemoteBranches(repo, name)).length === 1;
  } catch (problem) {
    if (problem instanceof NoRepository) return false;
    throw problem;
  }
}

/** Returns the exit code. */
function report(problem: unknown, help: string): number {
  error(problem instanceof UsageError ? `${problem.message} See: ${help}` : messageOf(problem));
  if (problem instanceof Failure && problem.hint) info(problem.hint);
  if (problem instanceof Failure) return problem.exitCode;
  debug(String((problem as Error).stack));
  return 1;
}
