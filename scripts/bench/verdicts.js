import assert from 'node:assert';
import fs from 'node:fs';
import { PROJECTS } from './lock-files.js';
import { buildRepository } from './repositories.js';
import { ms, printHeading, printRow, race, time } from './timing.js';

const CHECK = '{ git sw deps --check || true; }';
const WORKSPACES = 200;

/** MANAGER=bun measures only that one. */
export async function measureVerdicts(rounds) {
  const projects = PROJECTS.filter(({ manager }) => manager === (process.env.MANAGER ?? manager));
  printHeading(
    'A first verdict, over a remembered one',
    ...['Manager', 'Size', 'Packages', 'As installed', 'Three packages updated', 'With no cache'],
  );
  for (const project of projects) await measureLargeLock(project, rounds);
  printHeading(
    'A switch with a remembered verdict',
    ...['Manager', 'No workspaces', `${WORKSPACES} workspaces`, 'Difference'],
  );
  for (const project of projects.filter(({ manager }) => /npm|yarn|bun/.test(manager))) {
    await measureWorkspaces(project, rounds);
  }
}

async function measureLargeLock({ manager, lockFile, install, largeCount }, rounds) {
  const repo = buildRepository({ files: 10, lockFiles: 0 });
  repo.write('.gitignore', 'node_modules\nvendor\n.venv\n');
  const lockOf = install(repo, largeCount);
  const updated = [0.01, 0.5, 0.9].map((share) => `package-${Math.round(largeCount * share)}`);
  repo.write(
    '../updated',
    lockOf((name) => (updated.includes(name) ? '1.1.0' : '1.0.0')),
  );
  repo.write(
    '../installed',
    lockOf(() => '1.0.0'),
  );
  repo.run(`cp ../installed ${lockFile}`);
  repo.commit();
  repo.run('gitsw install');

  const verdictWith = (file) =>
    repo.out(`cp ../${file} ${lockFile}; git sw deps --check --json || true`);
  assert.match(verdictWith('installed'), /"fresh"/);
  assert.match(verdictWith('updated'), /"3 updated/);
  // The two lock files take turns, as they do between two branches.
  const after = (command) => () => (repo.run(command), time(repo, [CHECK]));
  const [fresh, stale, uncached, remembered] = await race(rounds, [
    after(`cp ../installed ${lockFile}`),
    after(`cp ../updated ${lockFile}`),
    after('rm .git/gitsw-cache/*/verdict-*; rm -f .git/gitsw-cache/*/packages-*'),
    after(':'),
  ]);
  const size = `${(fs.statSync(repo.file(lockFile)).size / 1e6).toFixed(1)} MB`;
  const extra = [fresh, stale, uncached].map((value) => ms(value - remembered));
  printRow(manager, size, largeCount.toLocaleString('en-US'), ...extra);
  repo.destroy();
}

/** Both repositories have the workspaces' files, so that git has as much to do in each. */
async function measureWorkspaces({ manager, lockFile, install }, rounds) {
  const repos = [0, WORKSPACES].map((workspaces) => {
    const repo = buildRepository({ files: 10, lockFiles: 0 });
    repo.write(
      lockFile,
      install(repo, 1000, workspaces)(() => '1.0.0'),
    );
    for (let number = workspaces; number < WORKSPACES; number++) {
      repo.write(`parts/part-${number}/package.json`, {});
    }
    repo.commit();
    repo.run('git branch topic; gitsw install; sleep 2.1');
    assert.match(repo.out('git sw deps --check --json'), /"fresh"/);
    return repo;
  });
  const oneSwitch = (repo) => () => time(repo, ['git switch topic', 'git switch main']) / 2;
  const [without, withAll] = await race(rounds, repos.map(oneSwitch));
  printRow(manager, ms(without), ms(withAll), ms(withAll - without));
}
