// Table 1 and the flow of rows, as a reader sees them and as CSV.
import { writeLiteral } from '../../model/names.js';
import { csvOf } from '../../wording/csv.js';
import { counted, percent, rounded, whole } from '../../wording/phrases.js';
import { labelWithUnit, treatmentIn } from '../common/labels.js';
import type { CommonResult } from '../common/result.js';
import { indented } from '../common/table.js';
import { leadingResult, nameOf } from '../common/wording.js';
import type { NamedTable } from '../view-contract.js';
import type { ArmSummary, FlowStep, Tables } from './result.js';

type Described = Tables & Partial<Pick<CommonResult, 'label'>>;

export function table1Csv(results: Described[]): string {
  const ofArms = ['treated', 'control'].flatMap((arm) =>
    ['rows', 'count', 'mean', 'sd', 'missing'].map((field) => `${arm}_${field}`),
  );
  return csvOf(
    [...(results[0].label ? ['estimator'] : []), 'variable', 'level', ...ofArms, 'smd_before', 'smd_after'],
    results.flatMap(({ label, table1 }) =>
      (table1?.characteristics ?? []).map((own) => [
        ...(label ? [label] : []),
        own.name,
        own.level,
        ...(['treated', 'control'] as const).flatMap((arm) => [
          table1?.rows[arm],
          own[arm].count,
          own[arm].mean,
          own[arm].sd,
          own[arm].missing,
        ]),
        own.before,
        own.after,
      ]),
    ),
  );
}

export function flowCsv(results: Described[]): string {
  return csvOf(
    [...(results[0].label ? ['estimator'] : []), 'step', 'removed', 'rows'],
    results.flatMap(({ label, flow = [] }) =>
      flow.map(({ step, removed, rows }) => [...(label ? [label] : []), step, removed, rows]),
    ),
  );
}

function cellOf({ mean, sd, count }: ArmSummary): string {
  if (mean === null) return '';
  if (count !== undefined) return `${whole(count)} (${percent(mean)})`;
  const decimals = sd ? Math.max(2 - Math.floor(Math.log10(sd)), 0) : NaN;
  return [mean, sd ?? 0].map((own) => (decimals <= 8 ? own.toFixed(decimals) : rounded(own, 3))).join(' (') + ')';
}

const differenceOf = (value: number | null | undefined): string => value?.toFixed(2).replace(/^-(?=0\.00)/, '') ?? '';

function table1Of(results: (CommonResult & Tables)[]): NamedTable[] {
  const leader = leadingResult(results) as (typeof results)[number];
  const { table1, contrast, survey, estimate } = leader;
  if (!table1 || !contrast || table1.characteristics.length === 0) return [];
  const { characteristics, rows } = table1;
  const adjusting = results.filter((own) => own.table1?.characteristics.some(({ after }) => after !== null));
  const hasMissing = characteristics.some(({ treated, control }) => treated.missing + control.missing > 0);
  const body = characteristics.flatMap(({ name, level, levels, treated, control, before }, i) => {
    const label = labelWithUnit(leader, name);
    const missing = hasMissing ? [`${whole(treated.missing)}, ${whole(control.missing)}`] : [];
    const [follows, leads] = [i - 1, i + 1].map((other) => characteristics[other]?.name === name);
    const cells = (title: string, gaps: string[]): string[] => [
      title,
      cellOf(treated),
      cellOf(control),
      ...gaps,
      differenceOf(before),
      ...adjusting.map((own) =>
        differenceOf(own.table1?.characteristics.find((other) => other.name === name && other.level === level)?.after),
      ),
    ];
    if (!follows && !leads)
      return [
        cells(
          label + (level === undefined ? '' : `: ${String(level)}`) + (levels ? ` (${whole(levels)} levels)` : ''),
          missing,
        ),
      ];
    // A category's levels stand under a row of its own, which has its missing values.
    const heading = [label, '', '', ...missing, '', ...adjusting.map(() => '')];
    return [
      ...(follows ? [] : [heading]),
      cells(
        indented(String(level)),
        missing.map(() => ''),
      ),
    ];
  });
  const others = leader.rows + (leader.trimmed ?? 0) - rows.treated - rows.control;
  const arms = (['treated', 'control'] as const).map(
    (arm) => `${treatmentIn(leader)} = ${writeLiteral(contrast[arm])}`,
  );
  const headings = [
    '',
    ...arms,
    ...(hasMissing ? ['Missing'] : []),
    'SMD',
    ...adjusting.map((own) => `After ${nameOf(own)}`),
  ];
  return [
    {
      title: 'Table 1',
      name: `${estimate} table 1`,
      rows: [headings, headings.map((_, j) => ['Rows', whole(rows.treated), whole(rows.control)].at(j) ?? ''), ...body],
      caption: [
        `Mean (standard deviation), or count (share), of the known values${survey?.weights === undefined ? '' : '; all but the counts are weighted'}.`,
        ...(hasMissing ? ['Missing values are counted in each arm, before any row is dropped.'] : []),
        ...(others > 0 ? [`The population also has ${counted(others, 'row')} at other levels of the treatment.`] : []),
        'SMD is the standardised mean difference.',
      ].join(' '),
      csv: () => table1Csv(results),
    },
  ];
}

const stepNames: Record<FlowStep['step'], string> = {
  file: 'In the data',
  where: 'Outside where',
  'other levels': 'At another level of the treatment',
  'zero weight': 'With a sampling weight of 0',
  missing: 'With a missing value',
  estimator: 'Trimmed or unmatched',
  unused: 'Not chosen as a match',
};

function flowOf(results: (CommonResult & Tables)[]): NamedTable[] {
  const leader = leadingResult(results) as (typeof results)[number];
  if (!leader.flow) return [];
  const isAlike = results.every(({ flow }) => JSON.stringify(flow) === JSON.stringify(leader.flow));
  const shown = isAlike ? [leader] : results;
  const steps = Object.entries(stepNames).flatMap(([step, name]) => {
    const own = shown.map(({ flow = [] }) => flow.find((other) => other.step === step));
    return own.some(Boolean)
      ? [[name, ...own.map((one) => (one ? (step === 'file' ? whole(one.rows) : `−${whole(one.removed)}`) : ''))]]
      : [];
  });
  return [
    {
      title: 'Flow of rows',
      name: `${leader.estimate} flow`,
      rows: [
        ['', ...(isAlike ? ['Rows'] : shown.map(nameOf))],
        ...steps,
        ['Analysed', ...shown.map(({ rows, flow }) => whole(flow?.at(-1)?.rows ?? rows))],
      ],
      csv: () => flowCsv(results),
    },
  ];
}

export function baselineTables(results: (CommonResult & Tables)[]): NamedTable[] {
  return [...flowOf(results), ...table1Of(results)];
}
