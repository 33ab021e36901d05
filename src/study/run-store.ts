// Turns an answer into a stored run.
import { randomUUID } from 'node:crypto';
import { basename } from 'node:path';
import { computationOf } from '../cohort/computed.js';
import { variablesOf } from '../cohort/rows.js';
import { codingOf } from '../data/encoder.js';
import { reasonOf } from '../data/text.js';
import { dataOptionsOf } from '../model/data-options.js';
import { diagnosticsOf } from '../model/diagnostic.js';
import { isError, type Finding } from '../model/finding.js';
import type { EstimatorChoice, Model } from '../model/model.js';
import type { StoredFit } from '../questions/kinds.js';
import type { Result, UnplacedResult } from '../questions/results.js';
import { isIntact, readRun, runsFolderOf, runsIn, storeRun } from '../store/runs.js';
import type { Answered } from './answer.js';
import type { Ready, RunRequest } from './questions.js';

export class RunStore {
  private readonly batch = randomUUID();
  private readonly directory?: string;

  constructor(
    private readonly model: Model,
    private readonly request: RunRequest,
  ) {
    this.directory = runsFolderOf(request);
  }

  /** The latest whole run that has this identity. */
  async find(identity: string): Promise<{ result: Result; warnings?: string[] } | undefined> {
    for (const folder of this.directory === undefined ? [] : await runsIn(this.directory)) {
      const run = await readRun(folder).catch(() => undefined);
      if (run?.identity === identity && run.sha256 !== undefined && (await isIntact(folder, run)))
        return { result: { ...run.result, run: folder }, warnings: run.warnings };
    }
    return undefined;
  }

  /** Notes in the result where it is stored. If that fails, the result is still given, with the reason. */
  async store(
    result: Result,
    answered: Answered,
    ready: Ready,
    choice: EstimatorChoice,
    identity: string,
    findings: Finding[],
  ): Promise<Finding[]> {
    const { directory, model, batch } = this;
    if (directory === undefined) return [];
    const { shown, sha256 } = ready.dataset.table;
    const own = findings.filter(
      (finding) => !isError(finding) && (finding.estimate ?? result.estimate) === result.estimate,
    );
    try {
      result.run = await storeRun(
        directory,
        {
          batch,
          identity,
          model: { file: basename(this.request.modelPath), text: model.text },
          data: { file: shown, sha256 },
          diagnostics: diagnosticsOf(model.text, own),
          warnings: answered.warnings,
          result: unplaced(result),
        },
        fittedOf(answered, ready),
        answered.tables,
      );
      return [];
    } catch (error) {
      const message = `The result of ${result.label} could not be stored in ${directory}: ${reasonOf(error)}. Free some room, or name another folder with --out.`;
      return [{ code: 'run-failed', message, span: choice.span, estimate: result.estimate }];
    }
  }
}

function fittedOf({ stored }: Answered, { question, source, dataset }: Ready): StoredFit | undefined {
  if (!stored) return undefined;
  const columns = stored.inputs.map(({ variable, series }) => codingOf(variable, series, source.table));
  const {
    model: { data, variables },
  } = source;
  const computed = [...new Set([...columns.map(({ variable }) => variable), ...variablesOf(question)])].flatMap(
    (name) => {
      const variable = variables.get(name);
      return (variable && computationOf(variable, source.model, dataset.table)) ?? [];
    },
  );
  return {
    reading: dataOptionsOf(data),
    ...(computed.length > 0 && { computed }),
    members: stored.models.map(({ features, model }) => ({ encoder: { columns, features }, model })),
    ...stored.kept,
  };
}

function unplaced(result: Result): UnplacedResult {
  const copy: UnplacedResult & Partial<Pick<Result, 'run'>> = { ...result };
  delete copy.run;
  return copy;
}
