import { slopeColumnsOf } from '../../../data/design.js';
import { columnsIn, encodedColumns } from '../../../data/system.js';
import { InputError } from '../../../model/finding.js';
import { indicatorsOf, isConstant, standardScores } from '../../../stats/vector.js';
import { hostColumns, type HostArrays } from '../../../tensor/host-array.js';
import { counted } from '../../../wording/phrases.js';
import type { SystemSample } from '../../interventions.js';
import type { Input, Layout } from './network.js';
import { straightened } from './proxies.js';

const fewest = { proxies: 3, rows: 50 };

export function inputsOf(
  { system, covariates, rows }: SystemSample,
  isPublished: boolean,
): { data: HostArrays<Input>; layout: Layout; logged: string[]; numbers: { label: string; values: Float64Array }[] } {
  const proxies = columnsIn(system, system.proxies?.names ?? []).filter(({ values }) => !isConstant(values));
  if (proxies.length < fewest.proxies || rows < fewest.rows)
    throw new InputError(
      'estimator-mismatch',
      `It needs ${fewest.proxies} proxies that vary, and ${fewest.rows} rows. The data have ${proxies.length}, and ${counted(rows, 'row')}.`,
    );
  const measured = proxies.filter(({ levels }) => !levels);
  const raw = measured.map(({ values }) => values);
  const scaled = isPublished
    ? raw
    : straightened(raw, covariates.matrix.withColumns(encodedColumns(system, system.treatments)));
  const numbers = scaled.map(standardScores);
  const categories = proxies.flatMap(({ values, levels }) => (levels ? [indicatorsOf(values, levels.length)] : []));
  const data = {
    treatment: hostColumns(encodedColumns(system, system.treatments), rows),
    covariates: hostColumns(slopeColumnsOf(covariates.matrix), rows),
    proxies: hostColumns([...numbers, ...categories.flat()], rows),
  };
  const layout = {
    widths: {
      treatment: data.treatment.shape[1],
      covariates: data.covariates.shape[1],
      proxies: data.proxies.shape[1],
    },
    numbers: numbers.length,
    levels: categories.map(({ length }) => length),
    followCovariates: system.proxies?.followCovariates ?? false,
  };
  return {
    data,
    layout,
    numbers: measured.map(({ label }, j) => ({ label, values: numbers[j] })),
    logged: measured.filter((_, j) => scaled[j] !== raw[j]).map(({ label }) => label),
  };
}
