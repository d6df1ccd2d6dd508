import { fingerprint } from '../support/fingerprint.js';
import { assert, run, scenario } from '../support/scenario.js';

/** Each step changes something that a cache holds. */
const STEPS = [
  'echo x >> app.js; git sw feature',
  'git sw -l; git sw -s --json',
  'echo "restore: never" > .gitswrc; git add .; git commit -qm config; GITSW=1 git switch main',
  'git config --global gitsw.stash always; GITSW=1 git switch feature',
  'git stash drop -q; git sw -l',
  'echo \'{"packages":{"node_modules/a":{"version":"1.0.0"}}}\' > package-lock.json; git add .',
  'git commit -qm lock; git sw main; git sw feature',
  'mkdir -p node_modules/a; echo \'{"version":"1.0.0"}\' > node_modules/a/package.json',
  'git sw deps --check --json',
];

function play(repo, { before = ':', env }) {
  const dates = { GIT_AUTHOR_DATE: '1700000000 +0000', GIT_COMMITTER_DATE: '1700000000 +0000' };
  const own = { GIT_CONFIG_GLOBAL: `${repo.path}.gitconfig`, ...dates, ...env };
  repo.run(`cp ~/.gitconfig '${own.GIT_CONFIG_GLOBAL}'`);
  const said = STEPS.map((step) => repo.run(`${before}; ${step}`, own).all);
  return said.join('\n').replace(/(?<=stash (pop|apply) )\w+/g, '<id>') + fingerprint(repo);
}

scenario('the results are the same with caches on, off, and deleted at every step', (repo) => {
  repo.run('for twin in off deleted; do cp -Rp . ../$twin; rm -r ../$twin/.git/gitsw-cache; done');
  const expected = play(repo, {});
  assert.fixture(play(repo.at('../off'), { env: { GITSW_NO_CACHE: '1' } }), expected);
  assert.fixture(play(repo.at('../deleted'), { before: 'rm -rf .git/gitsw-cache' }), expected);
  assert.equal(
    [repo.has('.git/gitsw-cache/main'), repo.has('../off/.git/gitsw-cache')],
    [true, false],
  );
});

run();
