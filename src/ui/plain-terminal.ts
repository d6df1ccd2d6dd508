/** magit shows the user a program's yes-or-no questions, and leaves any other unanswered. */
export function isMagit(): boolean {
  return process.env.INSIDE_EMACS?.split(',').includes('magit') ?? false;
}

/** vim-fugitive and magit run git on a terminal that has no size, though a person reads it. */
export function isEditorTerminal(): boolean {
  return Boolean(process.env.FUGITIVE) || isMagit();
}

/** Whether the terminal would show escape codes instead of obeying them. */
export function isPlainTerminal(): boolean {
  return process.env.TERM === 'dumb' || isEditorTerminal();
}
