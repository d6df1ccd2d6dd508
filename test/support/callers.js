import { assert } from './scenario.js';
import { inTerminal } from './terminal.js';

/** The sandbox plays a person unless told otherwise. */
export const UNDECLARED = { GITSW: '' };

/** Leaves work waiting on main, and ends on feature. */
export function leaveWorkOnMain(repo) {
  repo.run('echo waiting > draft; git sw feature');
}

/** A person at the prompt of a new interactive shell. `enter` gives what its line printed. */
export function atPrompt(repo, { shell = ['bash', '--norc'], env = {} } = {}) {
  const terminal = inTerminal(repo, '', { shell, env: { ...UNDECLARED, ...env }, rows: 500 });
  let count = 0;
  return {
    terminal,
    async enter(line, ...answers) {
      const start = count === 0 ? 0 : terminal.text.indexOf(`end ${count}.`);
      terminal.type(`${line}; echo end ${++count}'.'\r`);
      for (const [question, keys] of answers) await terminal.answer(question, keys);
      await terminal.sees(`end ${count}.`);
      return terminal.text.slice(start);
    },
  };
}

/** `arrive` switches to main. Afterwards the work waits there again, and feature is checked out. */
export async function getsWork(repo, what, arrive) {
  const said = await arrive();
  assert.equal([repo.branch, repo.has('draft')], ['main', true], `${what}:\n${said}`);
  repo.run('git sw feature');
}

export async function getsPlainGit(repo, what, arrive) {
  const said = await arrive();
  assert.equal([repo.branch, repo.status], ['main', ''], `${what}:\n${said}`);
  repo.run('GITSW=0 git switch feature');
  return said;
}
