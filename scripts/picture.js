// Draws docs/picker.svg from the screen of the real picker.
import fs from 'node:fs';
import path from 'node:path';
import { PACKAGE, createSandbox } from '../test/support/sandbox.js';
import { KEYS, inTerminal } from '../test/support/terminal.js';

const COLUMNS = 80;
const CELL_WIDTH = 8.4;
const LINE_HEIGHT = 20;
const MARGIN = 16;
const PALETTE = [
  '#484f58',
  '#ff7b72',
  '#3fb950',
  '#d29922',
  '#58a6ff',
  '#bc8cff',
  '#39c5cf',
  '#b1bac4',
];
/** Each with its last commit's subject, and the minutes since it was visited. */
const BRANCHES = [
  ['fix/login-page', 'Keep the redirect after a failed login', 12],
  ['feature/search-filters', 'Filter by date range', 190],
  ['chore/upgrade-react', 'Move to React 19', 1700],
  ['feature/billing-export', 'Write invoices as CSV', 6000],
];

function buildRepository(repo) {
  repo.run(`
    git init -q; git init -q --bare ../origin; git remote add origin ../origin
    git config user.name you; echo app > app.js; git add .; git commit -qm "Release 2.4"`);
  for (const [name, subject] of [...BRANCHES, ['fix/flaky-upload', 'Retry on a reset connection']])
    repo.run(`git switch -qc ${name} main; git commit -q --allow-empty -m '${subject}'`);
  repo.run(
    'git switch -q main; git push -qu origin --all; git branch -qD fix/flaky-upload; gitsw install',
  );
  repo.run(`
    git sw feature/search-filters; git commit -q --allow-empty -m "Remember the last filter"
    git sw fix/login-page; echo wip >> app.js; echo wip > login.test.js; git sw main`);
  const { branches } = repo.state;
  for (const [name, , minutes] of BRANCHES)
    branches[name] = {
      ...branches[name],
      last_visited: new Date(Date.now() - minutes * 60_000).toISOString(),
    };
  repo.write('.git/git-switch.json', { branches });
}

/** The lines of the screen, each as runs of cells that look alike. */
function readScreen({ screen, text }) {
  return text.split('\n').map((_line, row) => {
    const runs = [];
    for (let column = 0; column < COLUMNS; column++) {
      const cell = screen.buffer.active.getLine(row).getCell(column);
      const style = [
        cell.isFgPalette() && `fill="${PALETTE[cell.getFgColor() % 8]}"`,
        cell.isBold() && 'font-weight="bold"',
        cell.isDim() && 'opacity=".6"',
        cell.isUnderline() && 'text-decoration="underline"',
      ]
        .filter(Boolean)
        .join(' ');
      if (runs.at(-1)?.style !== style) runs.push({ column, style, text: '' });
      runs.at(-1).text += cell.getChars() || ' ';
    }
    return runs
      .map((run) => ({
        ...run,
        column: run.column + run.text.search(/\S|$/),
        text: run.text.trim(),
      }))
      .filter((run) => run.text);
  });
}

function draw(lines) {
  const width = Math.ceil(COLUMNS * CELL_WIDTH + 2 * MARGIN);
  const height = lines.length * LINE_HEIGHT + 2 * MARGIN;
  const escape = (text) =>
    text
      .replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`)
      .replaceAll(' ', '\u00a0');
  const texts = lines.flatMap((runs, row) =>
    runs.map(({ column, style, text }) => {
      const x = (MARGIN + column * CELL_WIDTH).toFixed(1);
      const y = MARGIN + 14 + row * LINE_HEIGHT;
      return `<text x="${x}" y="${y}" ${style}>${escape(text)}</text>`;
    }),
  );
  const font = `font-family="Menlo, 'DejaVu Sans Mono', monospace" font-size="14"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" ${font} fill="#e6edf3">`,
    `<rect width="${width}" height="${height}" rx="8" fill="#0d1117"/>`,
    ...texts,
    '</svg>\n',
  ].join('\n');
}

const repo = createSandbox();
process.on('exit', () => repo.destroy());
buildRepository(repo);
const terminal = inTerminal(repo, 'echo "$ git sw"; git sw', { columns: COLUMNS });
await terminal.sees('Waiting');
const all = readScreen(terminal);
terminal.type('flgp');
await terminal.sees(/flgp[^]* 2\/6[^]*Commit/);
fs.writeFileSync(
  path.join(PACKAGE, 'docs', 'picker.svg'),
  draw([...all, [], ...readScreen(terminal).slice(1)]),
);
terminal.type(KEYS.escape);
await terminal.exitCode();
