import { testFaults } from '../support/crashes.js';
import { run } from '../support/scenario.js';

// The two ways of saving a file take turns, step by step. SAVE_STRIDE=1 tries both at each.
testFaults(1, Number(process.env.SAVE_STRIDE ?? 2));
run();
