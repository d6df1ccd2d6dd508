import { testFaults } from '../support/crashes.js';
import { run } from '../support/scenario.js';

testFaults(1);
run();
