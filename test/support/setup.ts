import fc from 'fast-check';
import { collectLessOften } from '../../src/tasks/collector.js';

fc.configureGlobal({ seed: 20_26, numRuns: 100 });
// The tests already keep every core busy.
process.env.CAUSEWAY_JOBS = '1';
collectLessOften();
