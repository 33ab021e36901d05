import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** A simulated study in which the drug lowers blood pressure by 5, and severe cases nearly always get it. */
function simulatedStudy(rows) {
  let state = 20_260;
  const uniform = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const lines = Array.from({ length: rows }, () => {
    const [age, severity, sex] = [normal(), normal(), uniform() < 0.5 ? 'f' : 'm'];
    const drug = Number(uniform() < 1 / (1 + Math.exp(-0.6 * age - 2.4 * severity)));
    const pressure = 140 + 4 * age + 6 * severity + (sex === 'm' ? 3 : 0) - 5 * drug + 4 * normal();
    return [Math.round(60 + 10 * age), sex, (5 + severity).toFixed(2), drug, pressure.toFixed(1)].join();
  });
  return ['age,sex,severity,drug,pressure', ...lines].join('\n');
}

const modelWith = (...clauses) => `model \`Drug and blood pressure\`
data "study.csv"

variable age, severity: real
variable sex: category
treatment drug
outcome pressure

age, severity -> drug, pressure
sex, drug -> pressure

estimate effect: ate of drug on pressure {
${clauses.map((clause) => `  ${clause}\n`).join('')}}
`;

/** Each variable has two causes among the thirty before it. */
function layeredGraph(size) {
  const names = Array.from({ length: size }, (_, i) => `v${i}`);
  const edges = names
    .slice(2)
    .map((name, i) => `v${Math.max(i - ((i * 7) % 29), 0)}, v${Math.max(i + 1 - ((i * 11) % 13), 1)} -> ${name}`);
  return [`estimate effect: ate of v${size / 2} on v${size - 1}`, `variable ${names.join(', ')}`, ...edges].join('\n');
}

/** Writes the files that the editor tests open. */
export function writeWorkspace(folder) {
  mkdirSync(folder, { recursive: true });
  const files = {
    'study.csv': simulatedStudy(1500),
    'faulty.scm': modelWith('adjust severity', 'using naive, regression, ipw, aipw'),
    'checked.scm': modelWith('using regression, ipw', 'check placebo, subset, sensitivity').replace(
      'model `Drug and blood pressure`',
      'model `<b>Drug</b>`',
    ),
    'large.scm': layeredGraph(100),
    'huge.scm': layeredGraph(1000),
    'courses.scm': readFileSync('examples/time/feedback.scm', 'utf8').replace('gformula, msm, caetc', 'gformula, msm'),
    'shapes.csv.gz': readFileSync('examples/images/shapes.csv.gz'),
    'shapes.scm': readFileSync('examples/images/shapes.scm', 'utf8').replace(
      /steps: 1500.*\)/,
      'steps: 700, units: 12, samples: 8, passes: 12, scale: 4)',
    ),
    'network.scm': modelWith('using aipw, tarnet(units: 32, epochs: 40)'),
    'effects.scm': modelWith('by sex', 'using dknnm, vaeci(units: 16, latents: 8, epochs: 30, folds: 2)').replace(
      'ate of',
      'cate of',
    ),
    'endless.scm': modelWith('using tarnet(epochs: 1000000, patience: 1000000)'),
    'simulated.scm': readFileSync('examples/simulated/statins.scm', 'utf8'),
    'doses.scm': readFileSync('examples/simulated/doses.scm', 'utf8'),
    'strategies.scm': readFileSync('examples/simulated/strategies.scm', 'utf8'),
    'distributions.scm': readFileSync('examples/hidden/bdcm.scm', 'utf8').replace(
      'using bdcm',
      'using bdcm(steps: 800)',
    ),
    'clusters.scm': readFileSync('examples/hidden/deconflow.scm', 'utf8'),
    'scheme.scm': '(define (square x) (* x x))\n',
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
}
