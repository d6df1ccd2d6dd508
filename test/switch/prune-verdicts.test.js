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
    echo later > squashed.txt; git mv rebased.txt moved.txt; sed -i s/^near$/nearer/ app.js; ci`,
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

scenario('prune keeps a branch whose work was taken back out', (repo) => {
  withTopics(
    repo,
    `for name in one two moved dropped again edited; do topic $name; done
    branch() { git branch $1; on $1 "$2"; squash $1; }
    squash one; squash two; git revert -n HEAD HEAD~; ci
    squash moved; git mv moved.txt elsewhere.txt; ci; sed -i 2d elsewhere.txt; ci
    squash edited; echo later > edited.txt; ci; git rm -q edited.txt; ci
    git switch -qc side; squash dropped; git switch -q main; merge -s ours side; git branch -qD side
    branch tried 'echo faster > lib/util.js'; echo util > lib/util.js; move_on
    branch mode 'chmod +x lib/util.js'; chmod -x lib/util.js; echo more >> lib/util.js; ci
    branch swapped 'sed -i "2{h;d};3G" app.js'; sed -i '2{h;d};3G;9s/$/ new/' app.js; ci
    branch appended 'echo idea >> app.js'; sed -i s/^idea$/unrelated/ app.js; ci
    branch removed 'sed -i 5d app.js'; sed -i -e '4aline 5' -e 1d app.js; ci
    squash again; git revert --no-edit HEAD; git revert --no-edit HEAD`,
  );
  assert.equal(Object.keys(verdicts(repo)), ['again']);
});

scenario('prune keeps a branch whose merge was reverted', (repo) => {
  withTopics(
    repo,
    `for name in earlier reverted short again lower; do topic $name; done; topic upper lower
    revert() { git revert --no-edit "$@"; }
    merge earlier; merge reverted; revert -m 1 HEAD; merge short; revert -m 1 --reference HEAD
    merge again; revert -m 1 HEAD; revert HEAD; merge upper; move_on; revert -m 1 HEAD~
    topic forward; git merge -q forward; revert HEAD HEAD~`,
  );
  assert.equal(verdicts(repo), { earlier: 'merged', again: 'merged' });
});

scenario('prune keeps a branch that took back what the default branch has', (repo) => {
  withTopics(
    repo,
    `git branch fix; on fix 'echo fix > lib/util.js; echo work > work'
    echo fix > lib/util.js; ci; squash fix; on fix 'echo util > lib/util.js'
    git branch draft; on draft 'sed -i 2adraft app.js'; on draft 'sed -i 9akept app.js'
    git cherry-pick draft~; sed -i s/draft/edited/ app.js; ci; git cherry-pick draft
    on draft 'sed -i /draft/d app.js'
    git branch replayed; on replayed 'echo 1 > a; echo 1 > b'; on replayed 'rm b'
    move_on; git cherry-pick ..replayed`,
  );
  assert.equal(verdicts(repo), { replayed: 'rebased' });
});

scenario('prune finds a stack that landed part by part, with edits in between', (repo) => {
  withTopics(
    repo,
    `topic lower; on lower 'sed -i 2alower app.js'; topic upper lower; on upper 'sed -i 6aupper app.js'
    squash lower; echo 3 >> lower.txt; echo end >> app.js; ci; git cherry-pick -n lower..upper; ci`,
  );
  assert.equal(verdicts(repo), { lower: 'squashed', upper: 'squashed' });
});

scenario("work counts in any long-lived branch, and in a fork's upstream", (repo) => {
  withTopics(
    repo,
    `for name in flow kept forked stranger; do topic $name; done
    git config gitflow.branch.develop next; git config gitsw.keepBranches 'release/*'
    git branch next; git branch release/1; on next 'merge flow'; on release/1 'squash kept'
    for name in origin upstream other; do git init -q --bare ../$name; git remote add $name ../$name; done
    git branch landing; on landing 'squash forked'; git push -q origin main; git push -q upstream landing:dev
    git push -q other stranger:main; git remote set-head upstream dev; git branch -qD landing`,
  );
  const rows = JSON.parse(repo.out('gitsw prune --dry-run --json'));
  assert.equal(
    rows.map(({ branch, into }) => `${branch} in ${into}`),
    ['flow in next', 'forked in upstream/dev', 'kept in release/1'],
  );
});

scenario('a branch may land with commits that only the remote has', (repo) => {
  withTopics(
    repo,
    `git init -q --bare ../origin; git remote add origin ../origin
    lands_with() { topic $1; on $1 "$2"; git push -qu origin $1; squash $1; git branch -f $1 $1~; }
    lands_with formatted 'echo formatted > formatted.txt'
    lands_with replaced 'rm replaced.txt; echo other > other'
    lands_with diverged 'echo formatted > diverged.txt'; on diverged 'echo mine > mine'`,
  );
  assert.equal(verdicts(repo), { formatted: 'squashed' });
});

scenario('a replacement that grafts a branch in proves nothing', (repo) => {
  withTopics(repo, 'topic grafted; move_on; git replace --graft main main~ grafted');
  assert.equal(verdicts(repo), {});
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
