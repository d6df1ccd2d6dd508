import { adviceIn, assert, run, scenario, shows } from '../support/scenario.js';
import { verdicts, withTopics } from '../support/topics.js';

scenario('prune finds work that was merged, squashed or rebased', (repo) => {
  withTopics(
    repo,
    `topic forward; git merge -q forward
    for name in merged squashed rebased updated lower open; do topic $name; done
    topic upper lower
    git branch one; on one 'echo one > one'
    git branch near; on near 'sed -i s/^line.5$/near/ app.js; printf "\\0" > image; chmod +x lib/util.js'
    move_on; sed -i 's/^line 7$/main/' app.js; ci
    merge merged; squash squashed; git cherry-pick ..rebased; git cherry-pick one; squash near
    on updated 'merge main; echo 3 >> updated.txt'; move_on; squash updated
    squash lower; squash upper
    echo later > squashed.txt; git rm -q rebased.txt; ci`,
  );
  assert.equal(verdicts(repo), {
    forward: 'merged',
    merged: 'merged',
    squashed: 'squashed',
    rebased: 'rebased',
    one: 'rebased',
    near: 'squashed',
    updated: 'squashed',
    lower: 'squashed',
    upper: 'squashed',
  });
});

scenario('prune keeps a branch with any work that the default branch lacks', (repo) => {
  withTopics(
    repo,
    `for name in after-merge after-squash half reverted series-reverted empty evil control; do topic $name; done
    move_on; squash control
    merge after-merge; on after-merge 'echo 3 >> after-merge.txt'
    squash after-squash; on after-squash 'echo 3 >> after-squash.txt'
    git cherry-pick half~
    squash reverted; git revert --no-edit HEAD
    git cherry-pick ..series-reverted; git rm -q series-reverted.txt; ci
    squash empty; on empty :
    git switch -q evil; git merge -q --no-commit main; echo evil > extra; ci; git switch -q main
    git cherry-pick evil~2 evil~
    git branch shrunk; on shrunk 'echo a > a; echo b > b'; squash shrunk; on shrunk 'rm b'
    git branch spaces; on spaces 'echo "  x" > indent'; echo x > indent; ci
    git branch mode; on mode 'echo x > tool; chmod +x tool'; echo x > tool; ci
    git branch binary; on binary 'printf "\\0a" > blob'; printf "\\0b" > blob; ci
    git branch cancelled; on cancelled 'echo idea > idea'; on cancelled 'rm idea'
    git branch elsewhere; on elsewhere 'sed -i 2aadded app.js'; sed -i 9aadded app.js; ci
    git switch -q --orphan pages; echo page > page; ci; git switch -q main`,
  );
  assert.equal(verdicts(repo), { control: 'squashed' });
});

scenario('a merge driver that drops one side proves nothing', (repo) => {
  withTopics(
    repo,
    `git config merge.ours.driver true; echo 'app.js merge=ours' > .gitattributes; ci
    git branch topic; on topic 'sed -i 2aadded app.js'; sed -i 9aadded app.js; ci`,
  );
  assert.equal(verdicts(repo), {});
});

scenario('prune keeps a branch that has no commits of its own', (repo) => {
  withTopics(
    repo,
    `git branch old; git branch caught-up; git branch rebased; git branch emptied
    on emptied 'echo x > x'; topic merged; topic squashed; move_on; merge merged; squash squashed
    git switch -q caught-up; git merge -q main; git switch -q rebased; git rebase -q main
    git switch -q emptied; git reset -q --hard main; git switch -q main
    git branch on-merged merged; git branch on-squashed squashed; git branch fresh`,
  );
  assert.equal(verdicts(repo), { merged: 'merged', squashed: 'squashed' });
  repo.run('git branch -D on-merged on-squashed; git reflog expire --expire=now --all');
  assert.equal(verdicts(repo), { merged: 'merged', squashed: 'squashed' });
});

scenario("the remote's default branch counts, and a deleted upstream does not", (repo) => {
  withTopics(
    repo,
    `for name in landed gone theirs; do topic $name; done
    git clone -q --bare . ../origin; git remote add origin ../origin; git push -qu origin gone
    git switch -qc next; merge theirs; squash landed; git push -q origin next :gone
    git switch -q main; git branch -D next theirs; git fetch -q; git remote set-head origin next
    git branch theirs origin/theirs; git branch next main`,
  );
  assert.equal(verdicts(repo), { landed: 'squashed', theirs: 'merged' });
});

scenario('prune keeps branches that are long-lived or in use', (repo) => {
  withTopics(
    repo,
    `mkdir release; names='develop release/1 busy elsewhere bisected here done'
    for name in $names; do mkdir -p release; topic $name; done; merge $names
    git symbolic-ref refs/heads/alias refs/heads/develop; git config gitsw.keepBranches 'release/*'
    git worktree add -q ../elsewhere elsewhere; git worktree add -q ../bisecting bisected
    git -C ../bisecting bisect start HEAD HEAD~2`,
  );
  repo.run('git sw busy; echo wip > wip; git sw here');
  assert.equal(verdicts(repo), { done: 'merged' });
  shows(
    repo.run('git sw prune --dry-run').stderr,
    /'bisected': it is checked out in .*bisecting/,
    "'busy': work is waiting on it",
    "'here': you are on it",
  );
});

scenario('without a default branch, prune says how to name one', (repo) => {
  withTopics(repo, 'topic done; merge done; git branch -m main stable');
  const { stderr } = repo.exits(1, 'git sw prune');
  repo.run(adviceIn(stderr, 'git config').replace('<branch>', 'stable'));
  assert.equal(verdicts(repo), { done: 'merged' });
});

run();
