import { test } from 'uvu';
import { checkModel } from '../support/model.js';

test("each branch's work always comes back", () => checkModel({ seed: 1, numRuns: 8 }));
test.run();
