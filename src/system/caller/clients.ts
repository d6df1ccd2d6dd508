// The editors, git clients and branch switchers that run git because a person told them to.
import path from 'node:path';
import type { RunningProcess } from '../processes/table.ts';
import { programName, scriptName } from './command-line.ts';

/** Names that mean one thing, whether a binary or a script bears them. */
const DISTINCT_NAMES = `
  vim gvim nvim macvim emacs vscodium codium code-oss code-insiders code-server windsurf
  intellij pycharm webstorm phpstorm rubymine goland clion rustrover datagrip dataspell
  sublime_merge sublime_text github-desktop gitkraken sourcetree smartgit gitbutler gitfiend gitnuro
  gitahead gittyup gitg gitk git-gui git-cola gitx ungit lazygit tig gitui gitu
  fzf git-forgit git-fuzzy git-recent git-switcher`;

/** Everyday words, which anyone's script may be called. They count only for a binary. */
const COMMON_NAMES = `
  code cursor kiro trae positron antigravity zed zed-editor idea rider studio fleet xcode nova kate
  vi hx helix kak fork tower gh glab`;

const DISTINCT = new Set([...DISTINCT_NAMES.trim().split(/\s+/), 'github desktop']);
const COMMON = new Set(COMMON_NAMES.trim().split(/\s+/));

/** Editors that run in a general runtime, by the argument that gives them away. */
const BY_ARGUMENT = new Map([
  ['--type=extensionHost', 'VS Code'],
  ['com.intellij.idea.Main', 'JetBrains'],
]);

/** These commands check a branch out as one step of several. */
const FORGE_CHORES = /^(gh|glab) (pr (merge|close)|mr merge|repo sync|stack)\b/;

/** The client that a process is, if it is one. `own` holds the names in `gitsw.client`. */
export function clientName(running: RunningProcess, own: string[]): string | undefined {
  const binaries = [programName(running), path.basename(running.executable)];
  const names = [scriptName(running) ?? '', ...binaries].filter((name) => name !== '');
  const wanted = own.map((name) => path.basename(name).toLowerCase());
  const chosen = names.find((name) => wanted.includes(name.toLowerCase()));
  if (chosen !== undefined) return chosen;

  if (FORGE_CHORES.test([programName(running), ...running.args.slice(1)].join(' '))) {
    return undefined;
  }
  return (
    binaries.find((name) => COMMON.has(productOf(name))) ??
    names.find((name) => DISTINCT.has(productOf(name))) ??
    running.args.map((arg) => BY_ARGUMENT.get(arg)).find((name) => name !== undefined)
  );
}

/**
 * The command that a process runs, if the command merges, pulls or resets after its checkout.
 * Each of gh's commands does, under whatever alias. `glab mr checkout` ends with the checkout.
 */
export function commandThatGoesOn(running: RunningProcess): string | undefined {
  const program = productOf(programName(running));
  const words = running.args.slice(1).join(' ');
  const command = /(?<=^| )(pr|mr|issue|repo|stack) [a-z]+|^[a-z][\w-]*/.exec(words)?.[0];
  const name = command === undefined ? program : `${program} ${command}`;
  return program === 'gh' || name === 'hub pr checkout' ? name : undefined;
}

/** Takes off what builds and packagers add, as in "Code Helper (Plugin)", vim.basic and emacs-29.4. */
function productOf(name: string): string {
  return name
    .toLowerCase()
    .replace(/( - insiders)? helper( \(\w+\))?$/, '')
    .replace(/^\.(.*)-wrapped$/, '$1')
    .replace(/(?<=^vim)\.(basic|tiny|nox|gtk3|motif)$/, '')
    .replace(/(?<=^emacs)-(\d.*|gtk|pgtk|nox|lucid|arm64.*|x86_64.*)$/, '');
}
