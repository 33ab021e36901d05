import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { columnsOf, UnknownColumn } from '../data/bindings.js';
import { chooseTable, openTables, type FileTable } from '../data/file-table.js';
import type { Pictures } from '../data/images/pictures.js';
import { readSeries, requireRange } from '../data/read-series.js';
import { unreadable } from '../data/readers/source.js';
import type { Series } from '../data/series.js';
import type { Table } from '../data/table.js';
import { reasonOf } from '../data/text.js';
import { dataOptionsOf, type DataOptions } from '../model/data-options.js';
import { declarationOptionsOf } from '../model/declaration-options.js';
import { changeTo, InputError, type Finding } from '../model/finding.js';
import type { Model, Variable, VariableType } from '../model/model.js';
import { writeLiteral } from '../model/names.js';
import { hasTime, indexNamesOf } from '../model/time.js';
import { observedVariables, simulatedTable, simulationKey, type Drawn } from '../simulation/table.js';
import { Memo } from './memo.js';

/** A table, and what has been worked out from it. All of that is forgotten with it. */
export interface Dataset extends Partial<Drawn> {
  table: Table;
  memo: Memo;
  /** The rows of the last question, which are too large to keep many of. */
  cohorts: Memo;
  pictures?: Map<string, Pictures | InputError>;
}

const memos = (): Pick<Dataset, 'memo' | 'cohorts'> => ({ memo: new Memo(50_000), cohorts: new Memo(2) });

/** Keeps the tables last read, for as long as their files stay the same. */
export class DatasetCache {
  private readonly opened = new Memo(2);
  private images = new Memo(2);
  private readonly datasets = new WeakMap<Table, Dataset>();

  simulate(model: Model, seed: number): Dataset {
    return this.opened.get([simulationKey(model, seed)], () => ({ ...simulatedTable(model, seed), ...memos() }));
  }

  /** Reads the columns that these variables need, and no others. */
  async open(path: string, shown: string, options: DataOptions, variables: Variable[]): Promise<Dataset> {
    const table = chooseTable(await this.tables(path, shown, options), variables.flatMap(columnsNamedBy));
    const requests = variables.flatMap((variable) => {
      try {
        const columns = columnsOf(variable, table);
        const asWritten = variable.image ? columns.length === 1 : variable.type === 'category';
        return columns.map((index) => ({ index, asWritten }));
      } catch (error) {
        // `observe` meets the same fault, and places it.
        if (error instanceof InputError) return [];
        throw error;
      }
    });
    await table.load(requests);
    const dataset = this.datasets.get(table) ?? { table, ...memos() };
    this.datasets.set(table, dataset);
    const pictures: Dataset['pictures'] = new Map();
    for (const variable of variables.filter(({ image }) => image)) {
      const { picturesOf } = await import('../data/images/pictures.js');
      const key = ['pictures', variable.name, variable.image, variable.binding, variable.range];
      const read = await this.images.get([path, table.sha256, ...key], () =>
        picturesOf(variable, table, dirname(path)),
      );
      // A file that was missing may be there next time.
      if (read instanceof InputError) this.images = new Memo(2);
      pictures.set(variable.name, read);
    }
    return { ...dataset, pictures };
  }

  async tables(path: string, shown: string, options: DataOptions): Promise<FileTable[]> {
    const file = await stat(path).catch((error: unknown) => {
      throw unreadable(`${shown} cannot be read: ${reasonOf(error)}${path === shown ? '' : ` (looked for ${path})`}.`);
    });
    if (!file.isFile())
      throw unreadable(`${shown} cannot be read: it is ${file.isDirectory() ? 'a folder' : 'not an ordinary file'}.`);
    const reading = {
      ...options,
      missing: undefined,
      imputations: undefined,
      cluster: undefined,
      unit: undefined,
      time: undefined,
    };
    return this.opened.get([path, shown, file.size, file.mtimeMs, file.ctimeMs, reading], () =>
      openTables(path, shown, file.size, reading),
    );
  }
}

function columnsNamedBy({ name, binding }: Variable): string[] {
  if (binding?.kind === 'run') return [binding.first, binding.last];
  return binding?.kind === 'pattern' ? [] : [binding?.column ?? name];
}

/** No variable can have these names. */
export const [clusterName, unitName, timeName] = ['`cluster`', '`unit`', '`time`'];
/** Nor this one, of the undeclared columns that bear on a question. */
export const companionName = '`companions`';

/** The observed variables, and the columns that `cluster:`, `unit:` and `time:` name, which need not be declared. */
export function variablesToRead(model: Model): Variable[] {
  const { data } = model;
  const defaults = data?.isSimulated && hasTime(model) ? indexNamesOf(model) : {};
  const { unit, time, cluster = unit } = { ...defaults, ...dataOptionsOf(data) };
  const named = (name: string, column: string | undefined, type?: VariableType): Variable[] => {
    if (!data || column === undefined) return [];
    const { span } = data.options.find(({ value }) => String(value.value) === column)?.value ?? data;
    return [
      {
        name,
        role: 'variable',
        type,
        span,
        binding: model.variables.get(column)?.binding ?? { kind: 'column', column, span },
        options: model.variables.get(column)?.options,
      },
    ];
  };
  return [
    ...observedVariables(model),
    ...named(clusterName, cluster, 'category'),
    ...named(unitName, unit, 'category'),
    ...named(timeName, time, 'real'),
  ];
}

/** Each observed variable's columns or, where they cannot be read, the fault. */
export interface Observations {
  series: Map<string, Series[]>;
  faults: Map<string, Finding>;
}

export function observe(model: Model, { table, memo, simulated, pictures }: Dataset): Observations {
  const observations: Observations = { series: new Map(), faults: new Map() };
  for (const variable of variablesToRead(model)) {
    const { role, range, name, binding } = variable;
    const drawn = simulated && model.equations.get(name)?.type === 'category' ? 'category' : undefined;
    const type: VariableType | undefined = variable.type ?? (role === 'dose' || range ? 'real' : drawn);
    const { na } = declarationOptionsOf(variable);
    try {
      const pictured = pictures?.get(name);
      if (pictured instanceof InputError) throw pictured;
      if (pictured) {
        observations.series.set(name, [pictured.brightness]);
        continue;
      }
      const series = columnsOf(variable, table).map((index) => {
        const read = memo.get(['series', index, type, na], () => readSeries(table, index, type, na));
        return (binding?.kind ?? 'column') === 'column' && !name.startsWith('`') ? { ...read, label: name } : read;
      });
      if (range) for (const own of series) requireRange(table, own, range.value);
      observations.series.set(name, series);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      observations.faults.set(name, placeFault(variable, error));
    }
  }
  return observations;
}

function placeFault({ name, binding, span }: Variable, error: InputError): Finding {
  if (error.code !== 'unknown-column') return error.at(span);
  const finding = error.at(binding?.span ?? span);
  const meant = error instanceof UnknownColumn && error.meant !== undefined ? writeLiteral(error.meant) : undefined;
  if (!binding)
    return {
      ...finding,
      message: `${finding.message} Name its column with from or, if it is not measured, declare it with latent.`,
    };
  return {
    ...finding,
    fixes:
      binding.kind === 'column'
        ? changeTo(binding.span, meant && (name.startsWith('`') ? meant : `from ${meant}`))
        : [],
  };
}
