// Whom this run acts for. A command always acts as for a person; a hook has to find out.
import type { RunningProcess } from '../processes/table.ts';
import { callingGitChain } from './calling-git.ts';
import { commandThatGoesOn } from './clients.ts';
import { programName, scriptName } from './command-line.ts';
import { type Caller, type CallerSettings, judgeCaller, type ProgramCaller } from './judge.ts';

/**
 * What coding agents put in the environment of their commands. An agent may give each command
 * a terminal of its own, so the process tree cannot tell an agent from a person.
 */
const AGENTS = {
  CLAUDECODE: 'Claude Code',
  CLINE_ACTIVE: 'Cline',
  CODEX_SANDBOX: 'Codex',
  CODEX_THREAD_ID: 'Codex',
  COPILOT_AGENT: "Copilot's agent",
  CURSOR_AGENT: "Cursor's agent",
  GEMINI_CLI: 'Gemini CLI',
  GOOSE_TERMINAL: 'Goose',
  OPENCODE: 'OpenCode',
  QWEN_CODE: 'Qwen Code',
  // Several agents share this one, so it comes last.
  AI_AGENT: 'a coding agent',
};

/** The shell function leaves a switch to plain git where one of these is set. */
export const AGENT_VARIABLES = Object.keys(AGENTS);

/** Only variables that an editor sets for its own git calls. Its terminals inherit others. */
const EDITORS = {
  GITHUB_DESKTOP: 'GitHub Desktop',
  INTELLIJ_GIT_EXECUTABLE: 'a JetBrains IDE',
  VSCODE_GIT_COMMAND: 'VS Code',
};

let hookSettings: CallerSettings | undefined;
let hookCaller: Caller | undefined;

/** From here on the run acts for whoever called git. Nothing is looked up until it matters. */
export function actForCallerOfGit(settings: CallerSettings): void {
  hookSettings = settings;
}

/** In a hook the first call reads the process tree, so ask only when there is something to do. */
export function actsForPerson(): boolean {
  return callingProgram() === undefined;
}

export function callingProgram(): ProgramCaller | undefined {
  if (!hookSettings) return undefined;
  hookCaller ??= callerOf(callingGitChain, hookSettings);
  return hookCaller.kind === 'program' ? hookCaller : undefined;
}

/** In a hook, a person's client command that will merge or reset next, such as `gh pr checkout`. */
export function clientThatGoesOn(): string | undefined {
  if (!hookSettings || !actsForPerson()) return undefined;
  // Some systems put a script named git in front of git itself.
  const starter = callingGitChain().find(
    (running) => (scriptName(running) ?? programName(running)) !== 'git',
  );
  return starter && commandThatGoesOn(starter);
}

/** What the environment says of the caller comes before what the process tree says. */
export function callerOf(readChain: () => RunningProcess[], settings: CallerSettings): Caller {
  if (process.env.GITSW === '1') return { kind: 'person', reason: 'GITSW=1 is set' };
  const chain = readChain();
  // A hook that an editor's git runs inherits the editor's variable, and is a script all the same.
  const isUnderHook = chain.slice(1).some((running) => programName(running) === 'git');
  const editor = findMarker(EDITORS);
  if (editor && !isUnderHook) return { kind: 'person', reason: `${editor} ran this git` };

  const seen = judgeCaller(chain, settings);
  const agent = findMarker(AGENTS);
  if (!agent) return seen;
  const running = seen.kind === 'program' ? seen.running : undefined;
  return { kind: 'program', reason: `its environment is that of ${agent}`, agent, running };
}

function findMarker(markers: Record<string, string>): string | undefined {
  return Object.entries(markers).find(([variable]) => process.env[variable])?.[1];
}
