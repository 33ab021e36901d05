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
import { variablesIn } from '../model/expression.js';
import { changeTo, InputError, type Finding } from '../model/finding.js';
import { isSingle, type Model, type Variable, type VariableType } from '../model/model.js';
import { writeLiteral } from '../model/names.js';
import { hasTime, indexNamesOf } from '../model/time.js';
import { observedVariables, simulatedTable, simulationKey, type Drawn } from '../simulation/table.js';
import { computationOf, computedSeries } from './computed.js';
import { clusterName, strataName, timeName, unitName, weightsName } from './design-names.js';
import { Faults } from './faults.js';
import { Memo } from './memo.js';
import { nestedIn } from './survey.js';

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
        const asWritten = variable.image
          ? columns.length === 1
          : variable.type === 'category' && variable.binding?.kind !== 'computed';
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
      weights: undefined,
      strata: undefined,
    };
    return this.opened.get([path, shown, file.size, file.mtimeMs, file.ctimeMs, reading], () =>
      openTables(path, shown, file.size, reading),
    );
  }
}

function columnsNamedBy({ name, binding }: Variable): string[] {
  if (binding?.kind === 'computed') return variablesIn(binding.expression);
  if (binding?.kind === 'run') return [binding.first, binding.last];
  return binding?.kind === 'pattern' ? [] : [binding?.column ?? name];
}

/** The observed variables, and the columns that the data's options name, which need not be declared. */
export function variablesToRead(model: Model): Variable[] {
  const { data } = model;
  const defaults = data?.isSimulated && hasTime(model) ? indexNamesOf(model) : {};
  const { unit, time, cluster = unit, weights, strata } = { ...defaults, ...dataOptionsOf(data) };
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
    ...named(weightsName, weights, 'real'),
    ...named(strataName, strata, 'category'),
  ];
}

/** Each observed variable's columns or, where they cannot be read, the fault. */
export interface Observations {
  series: Map<string, Series[]>;
  faults: Map<string, Finding>;
}

/** How many series have been computed. Each gets a new number, as what is known of a series is kept by that. */
let computed = 0;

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
      // Equations give a computed variable a column of its own.
      const bound = simulated && binding?.kind === 'computed' ? { ...variable, binding: undefined } : variable;
      const computation = computationOf(bound, model, table);
      const series = (
        computation
          ? [
              memo.get(['computed', computation, type], () =>
                computedSeries(
                  computation,
                  { table, text: model.text, column: table.header.length + computed++ },
                  type,
                ),
              ),
            ]
          : columnsOf(bound, table).map((index) =>
              memo.get(['series', index, type, na], () => readSeries(table, index, type, na)),
            )
      ).map((read) => (isSingle(variable) && !name.startsWith('`') ? { ...read, label: name } : read));
      if (range) for (const own of series) requireRange(table, own, range.value);
      observations.series.set(name, series);
    } catch (error) {
      if (!(error instanceof InputError || error instanceof Faults)) throw error;
      observations.faults.set(name, error instanceof Faults ? error.findings[0] : placeFault(variable, error));
    }
  }
  const [units, strata] = [clusterName, strataName].map((name) => observations.series.get(name)?.at(0));
  if (units && strata) observations.series.set(clusterName, [nestedIn(strata, units)]);
  return observations;
}

function placeFault({ name, binding, span }: Variable, error: InputError): Finding {
  if (binding?.kind === 'computed')
    return {
      ...error.at(binding.span),
      message:
        error.message +
        (error.code === 'unknown-column' ? ' The names after from are those of columns, not of variables.' : ''),
    };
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
