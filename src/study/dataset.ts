import { stat } from 'node:fs/promises';
import { columnsOf, UnknownColumn } from '../data/bindings.js';
import { readTable } from '../data/csv.js';
import { readSeries, requireRange, type Series } from '../data/series.js';
import type { Table } from '../data/table.js';
import { reasonOf } from '../data/text.js';
import type { Columns } from '../model/equations/simulate.js';
import { changeTo, InputError, type Finding } from '../model/finding.js';
import type { Model, Variable } from '../model/model.js';
import { writeLiteral } from '../model/names.js';
import { Memo } from './memo.js';
import { simulatedTable, simulationKey } from './simulated.js';

/** A table, and what has been worked out from it. All of that is forgotten with it. */
export interface Dataset {
  table: Table;
  memo: Memo;
  /** The equations' own values, when the table is drawn from them. */
  simulated?: Columns;
}

/** Keeps the tables last read, for as long as their files stay the same. */
export class DatasetCache {
  private readonly datasets = new Memo(2);

  simulate(model: Model, seed: number): Dataset {
    return this.datasets.get([simulationKey(model, seed)], () => ({
      ...simulatedTable(model, seed),
      memo: new Memo(5000),
    }));
  }

  async open(path: string, shown: string): Promise<Dataset> {
    const unreadable = (reason: string): InputError =>
      new InputError('data-unreadable', `${shown} cannot be read: ${reason}.`);
    const file = await stat(path).catch((error: unknown) => {
      throw unreadable(`${reasonOf(error)}${path === shown ? '' : ` (looked for ${path})`}`);
    });
    if (!file.isFile()) throw unreadable(file.isDirectory() ? 'it is a folder' : 'it is not an ordinary file');
    return this.datasets.get([path, shown, file.size, file.mtimeMs, file.ctimeMs], async () => ({
      table: await readTable(path, shown),
      memo: new Memo(5000),
    }));
  }
}

/** Each observed variable's columns or, where they cannot be read, the fault. */
export interface Observations {
  series: Map<string, Series[]>;
  faults: Map<string, Finding>;
}

export function observe(model: Model, { table, memo, simulated }: Dataset): Observations {
  const observations: Observations = { series: new Map(), faults: new Map() };
  for (const variable of model.variables.values()) {
    if (variable.role === 'latent') continue;
    try {
      const columns = columnsOf(variable, table);
      const { role, range, name } = variable;
      const drawn = simulated && model.equations.get(name)?.type === 'category' ? 'category' : undefined;
      const type = variable.type ?? (role === 'dose' || range ? 'real' : drawn);
      const series = columns.map((index) => ({
        ...memo.get(['series', index, type], () => readSeries(table, index, '', type)),
        label: (variable.binding?.kind ?? 'column') === 'column' ? variable.name : table.header[index],
      }));
      if (range) for (const own of series) requireRange(table, own, range.value);
      observations.series.set(variable.name, series);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      observations.faults.set(variable.name, placeFault(variable, error));
    }
  }
  return observations;
}

function placeFault({ binding, span }: Variable, error: InputError): Finding {
  if (error.code !== 'unknown-column') return error.at(span);
  const finding = error.at(binding?.span ?? span);
  if (!binding)
    return {
      ...finding,
      message: `${finding.message} Name its column with from or, if it is not measured, declare it with latent.`,
    };
  const meant = error instanceof UnknownColumn && binding.kind === 'column' ? error.meant : undefined;
  return { ...finding, fixes: changeTo(binding.span, meant === undefined ? undefined : `from ${writeLiteral(meant)}`) };
}
