import { test } from 'uvu';
import { checkModel } from '../support/model.js';

const [seed, numRuns, mostRounds] = [
  Number(process.env.SEED ?? 2),
  Number(process.env.RUNS ?? 60),
  Number(process.env.ROUNDS ?? 4),
];
test(`each branch's work always comes back, in ${numRuns} sequences from seed ${seed}`, () =>
  checkModel({ seed, numRuns, mostRounds }));
test.run();
