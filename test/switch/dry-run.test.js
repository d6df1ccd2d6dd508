import { assert, lacks, run, scenario, shows } from '../support/scenario.js';

const WAITING_ON_FEATURE = 'git sw feature; echo f > f; git sw main';

scenario('the plan leaves out what the settings turn off', (repo) => {
  repo.run(`${WAITING_ON_FEATURE}; git config gitsw.restore never; git config gitsw.install never`);
  assert.is(repo.out('git sw feature --dry-run'), "1. Switch to 'feature'");
  repo.run('git config gitsw.restore ask');
  shows(repo.out('git sw feature --dry-run'), '2. Ask, on a terminal, whether to restore 1 stash');
  shows(repo.out('git sw feature --dry-run --yes'), '2. Restore 1 stash');
});

scenario("the plan goes by the target's config, as the switch does", (repo) => {
  repo.run('git sw feature');
  repo.commit({ '.gitswrc': 'restore: never\ninstall: never\n' });
  repo.run('echo f > f; git sw main; echo "recentLimit: 3" > .gitswrc');
  lacks(repo.out('git sw feature --dry-run'), /Restore|dependencies/);
  repo.run('git sw feature');
  assert.is(repo.status, '');
  shows(repo.out('git sw main --dry-run'), 'Restore 1 stash', 'Check the dependencies');
});

const CHANGES = {
  'an edit to a file that differs': 'echo x >> differs.txt',
  'a staged edit to it': 'echo x >> differs.txt; git add differs.txt',
  'its deletion': 'rm differs.txt',
  'its staged deletion': 'git rm -q differs.txt',
  "the target's version, staged": 'git checkout -q feature -- differs.txt; echo x >> differs.txt',
  'an untracked file that the target has': 'echo x > feature.txt',
  'an untracked folder where the target has a file': 'mkdir feature.txt; echo x > feature.txt/x',
  'an edit to a file that is the same': 'echo x >> app.js',
};
for (const [name, change] of Object.entries(CHANGES)) {
  scenario(`with --no-stash, the plan, the switch and git agree on ${name}`, (repo) => {
    repo.run(`${change}; cp -Rp . ../twin; git -C ../twin status`);
    const code = Math.min(1, repo.at('../twin').attempt('GITSW=0 git switch feature').code);
    repo.exits(code, 'git sw feature --no-stash --dry-run');
    repo.exits(code, 'git sw feature --no-stash');
  });
}

scenario('a carried file that differs is refused before anything is stashed', (repo) => {
  repo.run('git config gitsw.carry differs.txt; echo x | tee -a app.js >> differs.txt');
  shows(repo.exits(1, 'git sw feature --dry-run').stderr, 'differs.txt', 'carry');
  lacks(repo.exits(1, 'git sw feature').stderr, 'Stashing');
});

run();
