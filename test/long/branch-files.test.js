import { testKills } from '../support/branch-files.js';
import { run } from '../support/scenario.js';

// STRIDE=1 tries every step.
const stride = Number(process.env.STRIDE ?? 5);
testKills(['main', 'undo', 'post-checkout $(git rev-parse feature main) 1'], stride);

run();
