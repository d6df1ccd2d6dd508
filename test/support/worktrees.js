import { assert } from './scenario.js';

/** Four worktrees switch at once, each between two branches of its own. */
export function switchConcurrently(repo, rounds) {
  repo.write(
    '../worker.sh',
    `
    cd "../tree-$1"
    for round in $(seq ${rounds}); do
      for side in a b; do
        if [ "$round" -gt 1 ]; then test "$(cat work)" = "$1 $side $((round - 1))"; else test ! -e work; fi
        echo "$1 $side $round" > work; echo "$round" >> app.js
        other=$(echo $side | tr ab ba)
        if [ $((round % 2)) = 0 ]; then git switch -q "$other$1"; else git sw "$other$1"; fi
      done
    done`,
  );
  repo.run(
    'git config gitsw.stash always; echo 1 >> app.js; git stash push -qm first; echo 2 >> app.js; git stash push -qm second',
  );
  const own = repo.out('git stash list --format="%H %gs"');
  repo.run('for n in 1 2 3 4; do git branch b$n; git worktree add -q -b a$n ../tree-$n; done');
  repo.run(
    'for n in 1 2 3 4; do sh -e ../worker.sh $n & jobs="$jobs $!"; done; for job in $jobs; do wait $job; done',
  );

  assert.is(repo.out('git stash list --format="%H %gs" | grep -v git-switch'), own);
  assert.is(repo.stashes.length, 6);
  for (const n of [1, 2, 3, 4]) {
    assert.is(
      repo.out(`git show ${repo.state.branches[`b${n}`].stash_id}^3:work`),
      `${n} b ${rounds}`,
    );
    assert.is(repo.state.branches[`a${n}`].stash_id, null);
    assert.is(repo.read(`../tree-${n}/work`), `${n} a ${rounds}\n`);
  }
}
