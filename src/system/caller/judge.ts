// Climbs from a git to whoever asked for it. docs/callers.md has the rule.
import { type RunningProcess, streamKind } from '../processes/table.ts';
import { terminalHasSize } from '../processes/terminal-size.ts';
import { clientName } from './clients.ts';
import {
  gitWords,
  hasSeveralSteps,
  programName,
  scriptName,
  type ShellSource,
  shellSource,
} from './command-line.ts';

export interface ProgramCaller {
  kind: 'program';
  reason: string;
  /** The name as `gitsw.client` takes it. It and `running` are absent where the caller cannot be seen. */
  name?: string;
  running?: RunningProcess;
  /** The coding agent that the environment names. No setting makes it a client. */
  agent?: string;
}

export type Caller = { kind: 'person'; reason: string } | ProgramCaller;

/** What git's config says about callers. */
export interface CallerSettings {
  clients: string[];
  readAlias: (name: string) => string | undefined;
}

/** One step of the climb. */
interface Link {
  running: RunningProcess;
  child: RunningProcess;
  /** The ancestors of `running`, its parent first. */
  above: RunningProcess[];
}

/** These programs may give a command a new terminal, which only relays their own. */
const CHANGES_USER = /^(sudo|doas|su|runuser)$/;
/** These programs run the command that they are given, and decide nothing. */
const WRAPPERS = `
  env time timeout gtimeout nice ionice chrt taskset nohup setsid stdbuf flock xargs gxargs
  caffeinate xcrun arch strace ltrace unshare chroot proot fakeroot hub scmpuff`;
const GIVES_TERMINALS = /^(script|sshd(-session)?|dropbear|tmux|screen)$/i;
const ADOPTS_ORPHANS = /^(init|systemd|launchd|tini|docker-init|dumb-init)$/;
const UNSEEN: ProgramCaller = { kind: 'program', reason: 'what started it cannot be seen' };

/** `chain` is a command, its parent, and so on. In doubt, the caller is a program. */
export function judgeCaller(chain: RunningProcess[], settings: CallerSettings): Caller {
  for (const [position, child] of chain.entries()) {
    const [running, ...above] = chain.slice(position + 1);
    if (hasOwnTerminal(child, running)) return person('it was given a terminal of its own');
    if (!running) break;
    const caller = judgeLink({ running, child, above }, settings);
    if (caller) return caller;
  }
  return UNSEEN;
}

/** Undefined for a process that only passes a command on. */
function judgeLink(link: Link, settings: CallerSettings): Caller | undefined {
  const { running } = link;
  const client = clientName(running, settings.clients);
  if (client !== undefined) return person(`${client} is an editor or a git client`);

  const [command] = gitWords(running) ?? [];
  if (command !== undefined) return judgeGit(link, command, settings);
  const source = shellSource(running);
  if (source) return judgeShell(link, source);

  const name = programName(running);
  if (CHANGES_USER.test(name) || WRAPPERS.split(/\s+/).includes(name || '?')) return undefined;
  if (name === '' || ADOPTS_ORPHANS.test(name)) return UNSEEN;
  return program(link, scriptName(running) ?? name, 'is no editor or git client that gitsw knows');
}

function judgeGit(link: Link, command: string, settings: CallerSettings): Caller | undefined {
  const name = `git ${command}`;
  if (settings.clients.includes(name)) return person(`${name} is listed in gitsw.client`);
  // A shell hands its own process to a line's last command, so only the alias shows the steps.
  const alias = settings.readAlias(command);
  if (alias !== undefined) {
    const isScript = alias.startsWith('!') && hasSeveralSteps(alias.slice(1));
    return isScript ? program(link, name, 'is an alias of several steps') : undefined;
  }
  // One git command may run another as a step of its own, as `git pull` runs `git merge`.
  const isOwnStep = gitWords(link.child) !== undefined;
  return isOwnStep ? undefined : program(link, name, 'runs other commands');
}

function judgeShell(link: Link, source: ShellSource): Caller | undefined {
  const { running, above } = link;
  const shell = programName(running);
  if (source.kind === 'script') {
    const name = scriptName(running) ?? shell;
    // Some systems put a script in front of git itself.
    return name === 'git' ? undefined : program(link, name, 'is a script');
  }
  if (source.kind === 'line') {
    const hasLines = holdsScript(source.text) || mayHideLines(source.text, link);
    const isScript = hasLines && !hasOwnTerminal(running, above[0]);
    return isScript ? program(link, shell, 'was handed a script') : undefined;
  }
  if (isSubshell(running, above[0])) return undefined;
  return isAtPrompt(link, source.isForcedInteractive)
    ? person(`it was typed at an interactive ${shell}`)
    : program(link, shell, 'reads its commands from a file or a pipe');
}

/** As in `sh -c "$(cat release.sh)"` and `sh -c '. ./release.sh'`. */
function holdsScript(line: string): boolean {
  const sourcesFile = /(^|[;&|])\s*(\.|source)\s/.test(line);
  return line.trim().includes('\n') || (sourcesFile && !/\bgit\s/.test(line));
}

/**
 * `ps` shows a newline as an escape, or as a mere space. So a text that it reports counts as one line
 * only if the running command stands in it between separators. A git alias is judged by its own text.
 */
function mayHideLines(text: string, { running, child, above: [parent] }: Link): boolean {
  if (!running.areArgsGuessed || (parent && programName(parent) === 'git')) return false;
  const steps = text.replace(/['"]/g, '').split(/[;&|()]|\d?>/);
  return /\\012|\^J/.test(text) || !steps.some((step) => step.trim() === child.args.join(' '));
}

function isAtPrompt({ running, child }: Link, isForcedInteractive: boolean): boolean {
  if (running.foregroundGroup === undefined) return false;
  const input = streamKind(running.pid, 0);
  if (input === 'terminal') return true;
  // Only an interactive shell makes a job of each command, and hands it the keyboard.
  const controlsJobs = child.group !== running.group && running.foregroundGroup !== running.group;
  if (input === 'unknown' || input === 'nothing') return controlsJobs;
  // A redirected function or loop changes the shell's own input for a while.
  return controlsJobs && !isForcedInteractive;
}

function hasOwnTerminal(running: RunningProcess, parent: RunningProcess | undefined): boolean {
  if (!running.leadsSession || running.foregroundGroup === undefined) return false;
  const giver = parent ? programName(parent) : '';
  if (CHANGES_USER.test(giver)) return false;
  // A client that only watches for password prompts gives git a terminal of no size.
  return GIVES_TERMINALS.test(giver) || terminalHasSize();
}

function isSubshell(running: RunningProcess, parent: RunningProcess | undefined): boolean {
  return running.isFork && parent?.args.join('\0') === running.args.join('\0');
}

function person(reason: string): Caller {
  return { kind: 'person', reason };
}

function program({ running, above }: Link, name: string, what: string): ProgramCaller {
  const line = [running, ...above];
  const whole = line.find((member, position) => !isSubshell(member, line[position + 1]));
  return { kind: 'program', name, running: whole, reason: `${name} ${what}` };
}
