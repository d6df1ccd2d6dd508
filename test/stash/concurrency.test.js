import { run, scenario } from '../support/scenario.js';
import { switchConcurrently } from '../support/worktrees.js';

scenario('four worktrees that switch at once each get their own work back', (repo) =>
  switchConcurrently(repo, 2),
);
run();
