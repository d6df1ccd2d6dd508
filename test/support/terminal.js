import pty from '@lydell/node-pty';
import xterm from '@xterm/headless';

export const KEYS = {
  enter: '\r',
  escape: '\x1b',
  ctrlC: '\x03',
  up: '\x1b[A',
  down: '\x1b[B',
  backspace: '\x7f',
  tab: '\t',
  f1: '\x1bOP',
};
const PATIENCE_MS = 60_000;

/** Runs a command on a real pseudo-terminal, and keeps the screen that a user would see. */
export function inTerminal(
  repo,
  command,
  { columns = 200, rows = 50, env = {}, shell = ['sh', '-c'] } = {},
) {
  const screen = new xterm.Terminal({ cols: columns, rows, allowProposedApi: true });
  const child = pty.spawn(shell[0], [...shell.slice(1), ...(command ? [command] : [])], {
    cwd: repo.path,
    cols: columns,
    rows,
    env: { ...repo.sandbox.env, ...env },
  });
  let raw = '';
  let exit;
  child.onData((data) => {
    raw += data;
    screen.write(data);
  });
  screen.onData((answer) => child.write(answer));
  child.onExit(({ exitCode, signal }) => (exit = signal ? 128 + signal : exitCode));

  const until = async (isReady, what) => {
    for (
      const deadline = Date.now() + PATIENCE_MS;
      ;
      await new Promise((resolve) => setTimeout(resolve, 10))
    ) {
      const hadExited = exit !== undefined;
      await new Promise((resolve) => screen.write('', resolve));
      if (isReady(hadExited)) return;
      if (hadExited || Date.now() > deadline)
        throw new Error(`Waited in vain for ${what}. The screen:\n${terminal.text}`);
    }
  };
  const terminal = {
    screen,
    get raw() {
      return raw;
    },
    get text() {
      const lines = Array.from({ length: screen.buffer.active.length }, (_, line) =>
        screen.buffer.active.getLine(line),
      );
      return lines
        .map(
          (line, at) =>
            (line.isWrapped || at === 0 ? '' : '\n') +
            line.translateToString(!lines[at + 1]?.isWrapped),
        )
        .join('')
        .trimEnd();
    },
    get cursorIsVisible() {
      return raw.lastIndexOf('\x1b[?25l') <= raw.lastIndexOf('\x1b[?25h');
    },
    type: (keys) => child.write(keys),
    sees: (wanted) =>
      until(
        () =>
          typeof wanted === 'string' ? terminal.text.includes(wanted) : wanted.test(terminal.text),
        wanted,
      ),
    async answer(question, keys) {
      await terminal.sees(question);
      child.write(keys);
    },
    async exitCode() {
      await until((hadExited) => hadExited, 'the end');
      return exit;
    },
    close: () => exit === undefined && child.kill('SIGKILL'),
  };
  (repo.sandbox.terminals ??= []).push(terminal);
  return terminal;
}
