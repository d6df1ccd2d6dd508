// Going back to a branch with `keepInstalls`, against the install that it saves.
// MANAGERS=npm,pnpm narrows it.
import { randomBytes } from 'node:crypto';
import { MANAGERS } from '../../test/support/javascript-managers.js';
import { publish, startRegistry } from '../../test/support/registry.js';
import { createSandbox } from '../../test/support/sandbox.js';
import { ms, printHeading, printRow, race, time } from './timing.js';

const PACKAGES = 1000;
const FILES_IN_EACH = 35;
const FILE_BYTES = 8000;
/** The branches, each with how many of its packages have another version than on main. */
const BRANCHES = { few: 3, many: 345 };
/** What gitsw would run for each. */
const INSTALLS = {
  npm: 'npm install --no-save',
  pnpm: 'pnpm install --frozen-lockfile',
  yarn: 'yarn install --frozen-lockfile',
  berry: 'yarn install --immutable',
};

const nameOf = (number) => `package${number}`;

export async function measureKeptInstalls(rounds) {
  const sandbox = createSandbox();
  try {
    await startRegistry(sandbox);
    publishAll(sandbox);
    printHeading(
      `Going back to a branch, with ${PACKAGES} packages of ${FILES_IN_EACH} files`,
      'Manager',
      'Packages that differ',
      'Its warm install',
      'git sw',
      'git switch',
      'Share of the install',
    );
    for (const name of process.env.MANAGERS?.split(',') ?? Object.keys(INSTALLS))
      await compare(sandbox, MANAGERS[name], INSTALLS[name], rounds);
  } finally {
    for (const server of sandbox.sandbox.terminals ?? []) server.close();
    sandbox.destroy();
  }
}

/** Most packages form a tree under the first. The others come with a framework, whose version says how many differ. */
function publishAll(sandbox) {
  for (let file = 2; file < FILES_IN_EACH; file++) {
    const line = `// ${randomBytes(38).toString('hex')}\n`;
    const text = line.repeat(FILE_BYTES / line.length);
    sandbox.write(`../packages/package/lib/${file % 3}/${file}.js`, text);
  }
  const steady = PACKAGES - BRANCHES.many;
  for (let number = 0; number < steady; number++) {
    const needed = [1, 2, 3].map((step) => number * 3 + step).filter((next) => next < steady);
    publish(sandbox, nameOf(number), '1.0.0', { dependencies: pinsOf(needed, () => '1.0.0') });
  }
  const changing = Array.from({ length: BRANCHES.many - 1 }, (_, at) => steady + at);
  for (const number of changing) {
    for (const version of ['1.0.0', '2.0.0']) publish(sandbox, nameOf(number), version);
  }
  for (const count of [0, ...Object.values(BRANCHES)]) {
    const dependencies = pinsOf(changing, (at) => (at < count - 1 ? '2.0.0' : '1.0.0'));
    publish(sandbox, 'framework', `${count}.0.0`, { dependencies });
  }
}

function pinsOf(numbers, versionAt) {
  return Object.fromEntries(numbers.map((number, at) => [nameOf(number), versionAt(at)]));
}

function lock(project, manager, count) {
  const dependencies = { [nameOf(0)]: '1.0.0', framework: `${count}.0.0` };
  project.write('package.json', { name: 'app', private: true, dependencies });
  project.run(manager.add);
  project.commit();
}

async function compare(sandbox, manager, install, rounds) {
  const plain = sandbox.at('../plain');
  const kept = sandbox.at('../kept');
  sandbox.run('rm -rf ../plain ../kept; git init -q ../plain');
  plain.write('.gitignore', 'node_modules\n.yarn\n');
  manager.setUp(plain);
  lock(plain, manager, 0);
  for (const [branch, count] of Object.entries(BRANCHES)) {
    plain.run(`git switch -qc ${branch} main`);
    lock(plain, manager, count);
  }
  plain.run(`git switch -q main; ${install}; git clone -q . ../kept`);
  kept.run(`${install}; gitsw install; git config gitsw.keepInstalls 2`);

  for (const [branch, count] of Object.entries(BRANCHES)) {
    kept.run(`git sw ${branch} --yes; git sw main`);
    const thereAndBack = (measure) => () => (measure(branch) + measure('main')) / 2;
    const switchWith = (command) =>
      thereAndBack((target) => {
        const took = time(kept, [`${command} ${target}`]);
        kept.run('gitsw deps --check');
        return took;
      });
    const [installing, ...switching] = await race(rounds, [
      thereAndBack((target) => {
        plain.run(`git switch -q ${target}`);
        return time(plain, [install]);
      }),
      // With this setting a miss is not made up for by an install, and fails the check.
      switchWith('git -c gitsw.install=warn sw'),
      switchWith('git -c gitsw.install=warn switch'),
    ]);
    const share = `${((100 * Math.max(...switching)) / installing).toFixed(1)}%`;
    printRow(manager.name, count, ms(installing), ...switching.map(ms), share);
  }
}
