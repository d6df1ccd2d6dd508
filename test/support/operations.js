import { fingerprint } from './fingerprint.js';
import { LINES, standardRepo } from './scenario.js';

export const FIXED_DATES = {
  GIT_AUTHOR_DATE: '1700000000 +0000',
  GIT_COMMITTER_DATE: '1700000000 +0000',
};
const HALF_RESOLVE =
  'echo resolved > one; git add one; echo half >> two; echo note > note; chmod 600 note';
const todo = (edit) => `GIT_SEQUENCE_EDITOR="sed -i.log '${edit}'"`;

/** On `topic`, which clashes with main in three files, a commit each. `feature` is as ever. */
export function divergedRepo() {
  const repo = standardRepo();
  repo.commit({ one: LINES, two: LINES, three: LINES });
  repo.run('git branch topic');
  for (const side of ['main', 'topic']) {
    repo.run(`GITSW=0 git switch -q ${side}
      for file in one two three; do echo ${side} >> $file; git commit -qam "${side} $file"; done`);
  }
  return repo;
}

const stopped = (verb, start, after = HALF_RESOLVE) => ({
  start: `${start} || :; ${after}`,
  endings: [
    `git ${verb} --continue`,
    `git ${verb} --abort`,
    ...(verb === 'merge' ? [] : [`git ${verb} --skip`]),
  ],
});
const oneStep = (verb) =>
  `echo resolved > one; git add one; git ${verb} --continue || :; echo half >> two`;

/** How each operation is started and stopped half-way, and the ways to end it. */
export const OPERATIONS = {
  merge: stopped('merge', 'git merge main', `${HALF_RESOLVE}; echo words >> .git/MERGE_MSG`),
  'merge with an autostash': stopped('merge', 'echo mine >> app.js; git merge --autostash main'),
  'merge with rerere': stopped('merge', 'git config rerere.enabled true; git merge main'),
  'squash merge': {
    start: `git merge --squash main || :; ${HALF_RESOLVE}`,
    endings: ['git commit --no-edit'],
  },
  'cherry-pick of a range': stopped(
    'cherry-pick',
    'git cherry-pick ..main',
    oneStep('cherry-pick'),
  ),
  'revert of a range': stopped(
    'revert',
    'echo later >> two; git commit -qam later; git revert --no-edit HEAD~4..HEAD~',
    ':',
  ),
  rebase: stopped('rebase', 'echo mine >> app.js; git rebase --autostash main', oneStep('rebase')),
  'rebase with the apply back end': stopped('rebase', 'git rebase --apply main', oneStep('rebase')),
  'rebase at an edit': stopped(
    'rebase',
    `${todo('1s/pick/edit/')} git rebase -i HEAD~3`,
    'echo more >> one',
  ),
  'rebase in a squash': stopped(
    'rebase',
    `${todo('2,3s/pick/squash/')} git rebase -i main`,
    oneStep('rebase'),
  ),
  'rebase of merges': stopped(
    'rebase',
    'git merge -q --no-ff --no-edit feature; git rebase --rebase-merges main',
    oneStep('rebase'),
  ),
  'rebase that updates refs': stopped(
    'rebase',
    'git branch lower HEAD~2; git rebase --update-refs main',
    oneStep('rebase'),
  ),
  am: stopped(
    'am',
    'git format-patch --stdout ..main > ../patches; git am -3 ../patches',
    oneStep('am'),
  ),
  bisect: {
    start: 'git bisect start topic topic~4; git bisect good; echo probe >> app.js',
    endings: ['git bisect bad', 'git bisect reset'],
  },
  'conflicted stash pop': {
    start:
      'echo mine > one; git stash -q; git commit -q --allow-empty -m on; echo other > one; git commit -qam other; git stash pop || :',
    endings: ['git commit -m popped'],
  },
};

/** All that shows where an operation stands. "Detached at" is read off the reflog, so it is left out. */
export function operationPrint(repo) {
  const git = repo.out(`git --no-optional-locks status -uall | grep -v '^HEAD detached'
    git rev-parse HEAD; git ls-files --resolve-undo; git rerere status; git bisect log 2>&1 || :
    git for-each-ref refs/bisect refs/rewritten refs/heads/topic refs/heads/lower
    git stash list --format='%T %gs'; cat .git/MERGE_MSG .git/SQUASH_MSG 2>/dev/null || :`);
  return `${git}\n${fingerprint(repo)}`;
}
