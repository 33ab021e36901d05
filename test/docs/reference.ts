// The parts of the manual that come from the descriptors.
import { describeDefault, describeValues } from '../../src/model/options.js';
import { strategyDescriptions } from '../../src/wording/strategies.js';

export const marker = '<!-- What is above comes from the descriptors: npm run docs -->';

const code = (words) => words.map((word) => `\`${word}\``).join(', ');
const table = (rows) =>
  rows
    .toSpliced(
      1,
      0,
      rows[0].map(() => '---'),
    )
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');
const treatmentWords = {
  binary: 'two levels',
  levels: 'more levels',
  dose: 'a dose',
  doses: 'several with doses',
  causes: 'several continuous',
};

const servedBy = ({ estimands, treatments, strategies, kind }) => [
  code(estimands),
  kind === 'time' ? 'any, over time' : treatments.map((kind) => treatmentWords[kind]).join(', '),
  strategies.map((strategy) => strategyDescriptions[strategy]).join(', '),
];

export function headOf(descriptor) {
  const { name, title, citation, outcomes, assumptions, options, limit } = descriptor;
  const rows = Object.entries(options).map(([option, spec]) => [
    code([option]),
    describeValues(spec),
    describeDefault(spec),
    spec.summary,
  ]);
  return [
    `# \`${name}\``,
    `${title}. After ${citation}.`,
    table([
      ['Estimands', 'Treatments', 'Works by', 'Outcomes'],
      [...servedBy(descriptor), outcomes.join(', ')],
    ]),
    'Beyond the graph, it takes this on trust:',
    assumptions.map((line) => `- ${line}`).join('\n'),
    rows.length > 0 && table([['Option', 'Values', 'Default', 'Meaning'], ...rows]),
    limit && `Limit: ${limit}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

export function indexOf(descriptors) {
  const rows = descriptors.map((own) => [`[\`${own.name}\`](${own.name}.md)`, own.title, ...servedBy(own)]);
  return `# Methods\n\n${table([['Name', 'Method', 'Estimands', 'Treatments', 'Works by'], ...rows])}`;
}
