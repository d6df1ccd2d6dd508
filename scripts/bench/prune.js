import assert from 'node:assert';
import { addFinishedBranches } from '../../test/support/many-branches.js';
import { branchesOf } from '../../test/support/topics.js';
import { buildRepository } from './repositories.js';
import { ms, printHeading, printRow, race, time } from './timing.js';

/** Pruning 500 branches, of which 375 are finished, over 5,500 commits of the default branch. */
export async function measurePrune(rounds) {
  const repo = buildRepository({ files: 1000, lockFiles: 0 });
  addFinishedBranches(repo, { count: 500, commitsBetween: 10 });
  repo.run('git branch -qD other; git gc -q; gitsw install');
  const commands = [
    ['git sw prune --dry-run', 501],
    ['git sw prune --yes', 126],
    ['git sw undo', 501],
  ];
  const times = await race(
    rounds,
    commands.map(([command, branchesLeft]) => () => {
      const took = time(repo, [command]);
      assert.equal(branchesOf(repo).length, branchesLeft);
      return took;
    }),
  );
  printHeading('Pruning 375 of 500 branches', 'Command', 'Measured');
  for (const [position, [command]] of commands.entries())
    printRow(`\`${command}\``, ms(times[position]));
}
