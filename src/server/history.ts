// The stored runs of an open model, and whether each still holds.
import { basename } from 'node:path';
import { analyse } from '../../language/analyse.js';
import { Memo } from '../cohort/memo.js';
import { messageOf } from '../model/finding.js';
import type { OpenedRun, PastRun } from '../protocol/server.js';
import { nameOf } from '../questions/common/wording.js';
import { estimateDigests } from '../store/identity.js';
import { readRun, runsFolderOf, runsIn } from '../store/runs.js';
import type { Diagnostics } from './diagnostics.js';
import type { OpenModel, Workspace } from './workspace.js';

type Entry = Pick<PastRun, 'id' | 'estimate' | 'estimand' | 'created'> & {
  file: string;
  digest?: string;
  sha256: string;
  result: PastRun['results'][number];
};

/** Only so many of the latest results in a folder are looked at. */
const mostResults = 500;

export class History {
  /** A stored run never changes. */
  private readonly entries = new Memo(4 * mostResults);
  private readonly digests = new Memo(8);

  constructor(
    private readonly workspace: Workspace,
    private readonly diagnostics: Diagnostics,
  ) {}

  /** The latest first. */
  async of(open: OpenModel): Promise<PastRun[]> {
    const directory =
      this.workspace.trusted && open.path !== undefined ? runsFolderOf({ modelPath: open.path }) : undefined;
    const folders = directory === undefined ? [] : (await runsIn(directory)).slice(0, mostResults);
    if (folders.length === 0) return [];
    const { model } = open.analysis;
    const [current, facts] = [
      estimateDigests(model),
      model.data?.isSimulated ? undefined : this.diagnostics.factsOf(open),
    ];
    const entries: Entry[] = [];
    for (const folder of folders) entries.push(...(await this.entries.get([folder], () => this.read(folder))));
    const runs = new Map<string, PastRun>();
    for (const { id, estimate, estimand, created, file, digest, sha256, result } of entries.sort((a, b) =>
      a.created.localeCompare(b.created),
    )) {
      if (file !== basename(open.path ?? '')) continue;
      const stale = digest !== current.get(estimate) ? 'model' : facts && facts.sha256 !== sha256 ? 'data' : undefined;
      runs.set(id, { id, estimate, estimand, created, stale, results: [...(runs.get(id)?.results ?? []), result] });
    }
    return [...runs.values()].reverse();
  }

  async open(model: OpenModel, id: string): Promise<OpenedRun> {
    const folders = (await this.of(model)).find((run) => run.id === id)?.results.map(({ folder }) => folder);
    if (!folders) return { results: [], diagnostics: [], fault: 'This run is no longer stored.' };
    try {
      const runs = await Promise.all(folders.map(readRun));
      return {
        results: runs.map(({ result }, i) => ({ ...result, run: folders[i] })),
        diagnostics: runs.at(-1)?.diagnostics ?? [],
      };
    } catch (error) {
      return { results: [], diagnostics: [], fault: messageOf(error) };
    }
  }

  /** Nothing for a folder that is damaged, or of a later format. */
  private async read(folder: string): Promise<Entry[]> {
    const run = await readRun(folder).catch(() => undefined);
    if (!run) return [];
    const { batch = folder, created, model, data, result } = run;
    const { estimate, value, interval, scale = 'difference' } = result;
    const estimand = scale === 'difference' ? result.estimand : `${result.estimand}, ${scale}`;
    // The views bring the plotting library, which a server without stored runs never needs.
    const { answersOf, brieflyOf } = await import('../presentation/answer-wording.js');
    const digest = this.digests.get([model.text], () => estimateDigests(analyse(model.text).model)).get(estimate);
    const summary = {
      folder,
      label: nameOf({ ...result, run: folder }),
      value,
      interval,
      answers: answersOf({ ...result, run: folder }).map((own) => ({
        label: nameOf(own),
        treatment: own.treatment,
        value: own.value,
        interval: own.interval,
      })),
      brief: brieflyOf({ ...result, run: folder }),
      isBaseline: result.estimator === 'naive',
    };
    return [
      {
        id: `${batch} ${estimate}`,
        estimate,
        estimand,
        created,
        file: model.file,
        digest,
        sha256: data.sha256,
        result: summary,
      },
    ];
  }
}
