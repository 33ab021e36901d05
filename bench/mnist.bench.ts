// Diff-SCM on MNIST, with default options. Usage: npm run bench -- mnist [--options=steps=2000] [--out=FOLDER]
import { flag, resultsOf, sharedPath } from './fitting.js';
import { report } from './report.js';

const text = `data "train.csv"  treatment label: category  outcome digit: image(28, 28) from "p0".."p783"  label -> digit
  estimate e: counterfactual of label on digit { using diffscm(${flag('options', '').replaceAll('=', ':')}) }`;
const started = performance.now();
let shown = started;
const [{ metrics, notes }] = await resultsOf(text, {
  data: sharedPath('mnist/train.csv.gz'),
  out: flag('out', false),
  onProgress: ({ fraction, message, secondsLeft }) => {
    if (performance.now() - shown < 15_000) return;
    shown = performance.now();
    console.error(`${((shown - started) / 1000).toFixed(0)} s`, fraction.toFixed(3), message, secondsLeft);
  },
});
console.error(notes.join('\n'));
report('Counterfactuals of held-out digits', {
  diffscm: { ...metrics, minutes: (performance.now() - started) / 60_000 },
});
