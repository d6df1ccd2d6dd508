import { texts } from 'gitsw:texts';

/** gitsw's lines in someone's hook stand between these two markers. */
const START = '# >>> gitsw >>>\n';
const END = '# <<< gitsw <<<\n';
const BLOCK = /( {64,}\n)?^# >>> gitsw >>>\r?\n[^]*?^# <<< gitsw <<<(\r?\n|$)/m;

export const HOOK_NAMES = ['post-checkout', 'post-merge', 'post-rewrite'];
/** The hook that notices when a hook manager has written over the others, and has them joined again. */
export const GUARD = 'post-index-change';

/** How a hook that gitsw made begins. With the block taken out, such a file is recognised and deleted. */
export const HEADER = '#!/bin/sh\n# Written by gitsw.\n';

const SHELL_SHEBANG = /^#! ?(\S*\/)?(env +(-S +)?)?(a|ba|da|k|z)?sh( [^\r\n]*)?\n/;
const LFS_HOOK = /^#!\/bin\/sh\ncommand -v git-lfs .*\ngit lfs [\w-]+ "\$@"\n$/;
const LFS_READS = 1024;

export function blockFor(
  hook: string,
  { honourHusky = false }: { honourHusky?: boolean } = {},
): string {
  const lines = filled(hook === GUARD ? 'guard-lines.sh' : 'hook-lines.sh', hook);
  return START + (honourHusky ? `if [ "\${HUSKY-}" != 0 ]; then\n${lines}fi\n` : lines) + END;
}

export function teamBlockFor(hook: string): string {
  return START + filled('husky-lines.sh', hook) + END;
}

export function hasBlock(text: string | undefined): text is string {
  return text !== undefined && BLOCK.test(text);
}

export function withoutBlock(text: string): string {
  return text.replace(BLOCK, '');
}

/** Git runs a text file that has no shebang with sh. */
export function isShellScript(text: string): boolean {
  return text.startsWith('#!') ? SHELL_SHEBANG.test(text) : !text.includes('\0');
}

/** The block goes first, since lines at the end never run after an `exit` or `exec`. */
export function withBlock(text: string, block: string): string {
  if (LFS_HOOK.test(text)) return afterLfsHook(text, block);
  const opening = openingOf(text);
  return opening + block + text.slice(opening.length);
}

/** Git LFS refuses a hook that is not its own, but compares only the beginning, and not trailing blanks. */
function afterLfsHook(text: string, block: string): string {
  const keepingStatus = block
    .replace(START, '$&gitsw_status=$?\n')
    .replace(END, '(exit "$gitsw_status")\n$&');
  return `${text.padEnd(LFS_READS + 64)}\n${keepingStatus}`;
}

/** The lines that must stay above the block. */
function openingOf(text: string): string {
  // husky 8 runs the hook again from its own line, which is also where HUSKY=0 takes effect.
  const upToHusky = /^[^]*?^\. .*\/husky\.sh"?\r?\n/m.exec(text)?.[0];
  if (upToHusky !== undefined) return upToHusky;
  if (text.startsWith(HEADER)) return HEADER;
  return /^#!.*\r?\n/.exec(text)?.[0] ?? '';
}

/** Whether git reaches the block before any line of someone else's. */
export function startsWithBlock(text: string): boolean {
  return hasBlock(text) && /^(#.*\n)*$/.test(text.slice(0, text.indexOf(START)));
}

function filled(template: string, hook: string): string {
  return (texts()[`templates/${template}`] ?? '').replaceAll('@HOOK@', hook);
}
