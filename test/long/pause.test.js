import { killAtEachStep } from '../support/kills.js';
import { FIXED_DATES, OPERATIONS, divergedRepo, operationPrint } from '../support/operations.js';
import { assert, lacks, run, scenario } from '../support/scenario.js';
import { inTerminal } from '../support/terminal.js';

/** Resolves whatever comes up, for as long as the command stops again. */
function end(repo, command) {
  const copy = repo.at('../ending');
  repo.run('rm -rf ../ending; cp -Rp . ../ending; git -C ../ending status');
  const resolve = /--continue|commit/.test(command) ? 'git add -A' : ':';
  copy.attempt(`for try in 1 2 3; do ${resolve}; ${command} && break; done`, {
    ...FIXED_DATES,
    GITSW: '0',
  });
  return operationPrint(copy);
}

for (const [name, { start, endings }] of Object.entries(OPERATIONS)) {
  scenario(
    `a paused ${name} comes back, and ends as if it had never been left`,
    (repo) => {
      repo.run(`${start}; cp -Rp . ../never`, FIXED_DATES);
      const before = operationPrint(repo);
      repo.run('git sw --pause feature');
      assert.equal([repo.branch, repo.status], ['feature', '']);
      lacks(repo.out('git status'), /in progress|currently|middle of/);
      repo.run(
        'git rebase -q main; git -c gc.rerereUnresolved=now gc -q --prune=now; git sw topic',
      );
      assert.fixture(operationPrint(repo), before);
      for (const ending of endings)
        assert.fixture(end(repo, ending), end(repo.at('../never'), ending), ending);
    },
    divergedRepo,
  );
}

scenario(
  'deleting a branch names its stashes and its pause, and undo brings all of them back',
  (repo) => {
    repo.run('git sw topic; for n in 1 2; do echo $n > note; git sw stash push; done');
    repo.run(`${OPERATIONS.rebase.start}; git sw --pause feature`);
    const waiting = repo.out('git sw stash list --json');
    assert.is(
      repo.out('git sw -d topic --force --dry-run'),
      "1. Delete branch 'topic' and its 2 stashes and paused rebase",
    );
    repo.run('git sw -d topic --force --yes');
    assert.is(repo.out('git sw stash list'), 'No stashes.');
    repo.run('git sw undo');
    assert.is(repo.out('git sw stash list --json'), waiting);
  },
  divergedRepo,
);

scenario(
  'a pause that has no room to come back is refused before any question',
  async (repo) => {
    repo.run(`${OPERATIONS.rebase.start}; echo paused > note; git sw --pause feature`);
    repo.run('git config gitsw.carry note; echo here > note; echo edit >> one');
    const terminal = inTerminal(repo, 'git sw topic');
    await terminal.answer(/Cannot resume the rebase of 'topic'/, '');
    assert.is(await terminal.exitCode(), 1);
    assert.equal([repo.branch, repo.read('note')], ['feature', 'here\n']);
  },
  divergedRepo,
);

/** A rollback makes git note the open conflict's sides for `git checkout -m`, as resolving it will. */
const withoutOpenRecord = (print) => print.replace(/^\d+ \w+ [123]\ttwo\n/gm, '');

for (const [what, setUp, words] of [
  ['pausing', ':', '--pause feature'],
  ['resuming', 'git sw --pause feature', 'topic'],
]) {
  scenario(
    `a kill at any step of ${what} a rebase loses nothing`,
    (original) => {
      original.run(OPERATIONS.rebase.start);
      const before = withoutOpenRecord(operationPrint(original));
      original.run(setUp);
      killAtEachStep(original, words, (repo) => {
        repo.run('git sw --pause topic');
        assert.fixture(withoutOpenRecord(operationPrint(repo)), before);
        assert.is(repo.out('gitsw stash list'), 'No stashes.');
      });
    },
    divergedRepo,
  );
}

run();
