import { PURGE } from '../support/format-1.js';
import { OPERATIONS, divergedRepo, operationPrint } from '../support/operations.js';
import { adviceIn, assert, lacks, run, scenario, shows } from '../support/scenario.js';
import { KEYS, inTerminal } from '../support/terminal.js';

const test = (name, operation, body) =>
  scenario(
    name,
    (repo) => {
      repo.run(OPERATIONS[operation].start);
      return body(repo, operationPrint(repo));
    },
    divergedRepo,
  );
const json = (repo, words) => JSON.parse(repo.out(`git sw ${words} --json`));

test('without a terminal a switch is refused, and names --pause', 'rebase', (repo, before) => {
  shows(repo.exits(1, 'git sw feature').stderr, 'A rebase is in progress', '--pause');
  repo.exits(1, 'git sw feature --pause --discard');
  shows(repo.out('git sw --pause feature --dry-run'), "1. Pause the rebase on 'topic'");
  shows(repo.run('git sw --pause topic').stderr, "Already on 'topic'");
  assert.fixture(operationPrint(repo), before);
});

test('on a terminal it asks', 'merge', async (repo, before) => {
  for (const [keys, code] of [
    [`a${KEYS.enter}`, 1],
    [KEYS.enter, 0],
  ]) {
    assert.fixture(operationPrint(repo), before);
    const terminal = inTerminal(repo, 'git sw feature');
    await terminal.answer(/A merge is in progress on 'topic'[^]*Abort the switch/, keys);
    assert.is(await terminal.exitCode(), code);
  }
  assert.equal([repo.branch, repo.status, repo.stashes], ['feature', '', []]);
});

test(
  'a pause outlives git gc and an amended main, beside another, and follows a rename',
  'rebase',
  (repo) => {
    repo.run('git sw --pause main; git commit -q --amend -m amended; git sw -c second topic');
    repo.run(`git rebase main || :; git sw --pause feature; git branch -m topic renamed; ${PURGE}`);
    shows(repo.out('git sw renamed --dry-run'), 'Resume the rebase');
    repo.run('git sw renamed; git fsck --no-dangling');
    repo.run('git add -A; git rebase --continue || :; git add -A; git rebase --continue');
    assert.equal([repo.branch, repo.status], ['renamed', ' M app.js']);
    repo.run('git sw second');
    shows(repo.out('git status'), "rebasing branch 'second'");
  },
);

test(
  'plain git arrives on the tip and is told, and git sw resumes from there',
  'rebase',
  (repo, before) => {
    repo.run('git sw --pause feature; git sw -; git sw --pause feature');
    const { stderr } = repo.run('git switch -q topic', { GITSW: undefined });
    assert.equal([repo.branch, repo.status], ['topic', '']);
    repo.exits(1, 'gitsw stash pop');
    repo.run(adviceIn(stderr, 'git sw topic'));
    assert.fixture(operationPrint(repo), before);
  },
);

test(
  'a branch that has moved is not resumed, but the pause can be on another',
  'rebase',
  (repo) => {
    repo.run(
      'git sw --pause feature; git switch topic; git commit -q --amend -m newer; git sw feature',
    );
    const { stderr } = repo.run(`${PURGE}; git sw topic`);
    shows(stderr, "'topic' has moved since");
    lacks(repo.out('git status'), 'rebase');
    repo.run(`${adviceIn(stderr, 'gitsw stash branch')}; git rebase --abort`);
    assert.equal(
      [repo.branch, repo.out('git log -1 --format=%s topic')],
      ['topic-paused', 'newer'],
    );
  },
);

test(
  'nor is one whose --update-refs branch has moved',
  'rebase that updates refs',
  (repo, before) => {
    const { stderr } = repo.run('git sw --pause feature; git branch -f lower main; git sw topic');
    shows(stderr, "'lower' has moved since");
    repo.run(adviceIn(stderr, 'git branch lower-new'));
    assert.fixture(operationPrint(repo), before);
  },
);

test('undo takes back a pause, a resume, a drop and a delete', 'rebase', (repo, before) => {
  shows(repo.run('git sw --pause feature; git sw undo').stderr, "Back on 'topic'");
  assert.fixture(operationPrint(repo), before);
  repo.run('git sw --pause feature; git sw topic; git sw undo');
  assert.equal([repo.branch, repo.status], ['feature', '']);
  shows(repo.out('gitsw stash show topic -p'), '+half');
  repo.run(
    `gitsw stash drop topic; ${PURGE}; git sw undo; git sw -d topic --force --yes; ${PURGE}`,
  );
  repo.run('git sw undo; git sw topic');
  assert.fixture(operationPrint(repo), before);
  repo.run('git add -A; git rebase --continue || :');
  shows(repo.exits(1, 'git sw undo').stderr, 'the rebase has gone on since');
});

test('the listings show an operation and a pause', 'rebase', (repo) => {
  shows(repo.out('git sw -s'), "In progress: rebase on 'topic', step 2 of 3, 1 conflict: two");
  assert.equal(json(repo, '-s').operation, {
    name: 'rebase',
    branch: 'topic',
    step: 2,
    steps: 3,
    conflicts: ['two'],
  });
  repo.run('git sw --pause feature');
  shows(repo.out('git sw -l; git sw -r'), 'topic (rebase paused', 'topic [paused]');
  assert.equal(
    json(repo, '-r')
      .map(({ paused }) => paused)
      .slice(0, 2),
    [false, true],
  );
  assert.equal([json(repo, '-l')[0].paused, json(repo, 'stash list')[0].state], [true, 'paused']);
  shows(
    repo.run('gitsw stash forget --all --yes; gitsw uninstall').stderr,
    "warning: A rebase stays paused on 'topic'",
  );
  shows(repo.run('gitsw topic').stderr, 'Resumed the rebase');
});

test('the picker marks a pause, and Enter resumes it', 'rebase', async (repo, before) => {
  repo.run('git sw --pause feature');
  const terminal = inTerminal(repo, 'git sw top', { columns: 80 });
  await terminal.sees(/❯ topic +\[paused\][^]*Waiting +rebase paused; 1 file: two/);
  terminal.type(KEYS.enter);
  assert.is(await terminal.exitCode(), 0);
  assert.fixture(operationPrint(repo), before);
});

test('prune keeps a finished branch that has a pause', 'merge', (repo) => {
  repo.run('git sw --pause main; git merge -q -s ours --no-edit topic');
  shows(repo.run('git sw prune --yes').stderr, "Keeping 'topic': work is waiting on it");
  shows(repo.exits(1, 'git sw -d topic').stderr, "'topic' and its paused merge");
  shows(repo.run('gitsw stash drop topic; git sw prune --yes').stdout, /topic +merged/);
});

test('a tracked file that is open for writing keeps it from pausing', 'merge', (repo) => {
  repo.run('echo started > run.log; git add -f run.log');
  const before = operationPrint(repo);
  shows(
    repo.exits(1, 'exec 5>>run.log; git sw --pause feature 5>&-; :').stderr,
    'Cannot pause: a running program has run.log open',
  );
  assert.fixture(operationPrint(repo), before);
});

test(
  'state that gitsw does not know is refused before anything is touched',
  'rebase',
  (repo, before) => {
    for (const file of ['.git/FUTURE_HEAD', '.git/rebase-merge/future-state']) {
      repo.write(file, 'x');
      shows(repo.exits(1, 'git sw --pause feature').stderr, 'does not know', file.slice(5));
      repo.run(`rm ${file}`);
    }
    assert.fixture(operationPrint(repo), before);
  },
);

test('other changes are not brought into a pause, nor written over', 'merge', (repo, before) => {
  repo.run('git sw --pause feature; echo x >> app.js');
  shows(repo.exits(1, 'git sw topic --no-stash').stderr, 'Cannot resume the merge');
  repo.run('echo note >> .git/info/exclude; echo ignored > note');
  shows(repo.exits(1, 'git sw topic').stderr, 'note is in the way');
  repo.run('rm note .git/info/exclude; git checkout -q app.js; git sw topic');
  assert.fixture(operationPrint(repo), before);
});

scenario('a conflict in the config file does not stop a pause', (repo) => {
  repo.run('git sw feature --pause');
  repo.commit({ '.gitswrc': '{"recentLimit": 1}' });
  repo.run('git sw main');
  repo.commit({ '.gitswrc': '{"recentLimit": 2}' });
  repo.run('git merge feature || git sw -s; git sw --pause feature; git sw main');
  assert.is(repo.status, 'AA .gitswrc\nM  differs.txt\nA  feature.txt');
});

run();
