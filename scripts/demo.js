// Plays gitsw's main job in a scratch repository, on a real terminal and with real npm installs.
import { tarball } from '../test/support/projects.js';
import { createSandbox } from '../test/support/sandbox.js';
import { KEYS, inTerminal } from '../test/support/terminal.js';

const repo = createSandbox();
process.on('exit', () => repo.destroy());

function dependOn(version) {
  repo.write('package.json', {
    name: 'app',
    private: true,
    dependencies: { charts: tarball(repo, 'charts', version) },
  });
  repo.run('npm install');
  repo.commit();
}

/** Types a command, takes the default answer of each question, and prints what the screen shows. */
async function play(command, ...questions) {
  console.log(`$ ${command}`);
  const terminal = inTerminal(repo, command, { env: { npm_config_progress: 'false' } });
  for (const question of questions) await terminal.answer(question, KEYS.enter);
  const code = await terminal.exitCode();
  if (terminal.text) console.log(terminal.text);
  if (code !== 0) process.exit(code);
}

repo.run('git init -q');
repo.commit({ '.gitignore': 'node_modules\n', 'app.js': 'start();\n' });
dependOn('1.0.0');
repo.run('git switch -qc feature');
dependOn('2.0.0');

await play('gitsw install');
await play('echo wip >> app.js');
await play('git sw main', 'What should happen to them?', 'Run npm install');
await play('git switch feature', 'Run npm install');
await play('git status --short');
await play('git sw -r');
