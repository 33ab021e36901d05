// A treatment plan on the unrolled graph: its sequential backdoors, and what each variable must be modelled from.
import type { StepModel } from '../model/blueprint.js';
import type { Model } from '../model/model.js';
import { writeName } from '../model/names.js';
import { clockOf, lagged, longestLag, unroll } from '../model/time.js';
import { Dag, filter, union, without, type Node, type Nodes } from './dag.js';
import { directedPath, topologicalOrder } from './paths.js';
import { connectedTo, dSeparated, openPath } from './separation.js';
import { pruned } from './separators.js';

/** Where a hidden variable remembers the past, a model reads this many steps of it, and running means. */
const rememberedSteps = 2;

export class Sequence {
  readonly dag: Dag;
  /** The observed variables that bear on a treatment or an outcome, in their order within a step. */
  readonly relevant: string[];
  private readonly places: { name: string; lag: number }[];
  private readonly reach: number;
  /** How many of the last steps are planned. Any tie that a longer plan has, it has too. */
  private readonly planned: number;
  private readonly caused: ReadonlySet<string>;

  /** `step` is the graph of one step. */
  constructor(
    private readonly model: Model,
    step: Dag,
    private readonly treatments: string[],
    private readonly outcomes: string[],
  ) {
    this.reach = Math.max(longestLag(model), 1);
    this.planned = this.reach + 2;
    const { nodes, edges } = unroll(model, this.planned + this.reach + 1);
    this.places = nodes.map(({ variable, lag }) => ({ name: variable.name, lag }));
    this.dag = Dag.of(
      nodes.map(({ name, variable }) => ({ name, latent: variable.role === 'latent' })),
      edges,
    );
    this.dag.labels = this.places.map(({ name, lag }) => lagged(writeName(name), lag));
    this.caused = new Set(step.namesOf(step.descendants(step.nodes(treatments))));
    const causes = this.variablesOf(this.dag.ancestors(this.copiesOf([...treatments, ...outcomes])));
    this.relevant = topologicalOrder(step)
      .filter((node) => step.kinds[node] === 'observed' && causes.has(step.names[node]))
      .map((node) => step.names[node])
      .sort((a, b) => this.stageOf(a) - this.stageOf(b));
  }

  /** A path that confounds some planned treatment, given the history of these variables (Pearl and Robins, 1995). */
  openBackdoor(variables: string[]): Node[] | undefined {
    const order = this.inOrder(variables);
    const isPlanned = (node: Node): boolean =>
      this.treatments.includes(this.places[node].name) && this.places[node].lag < this.planned;
    // The latest first, as its paths are those that a picture shows.
    for (const node of order.filter(isPlanned).reverse()) {
      const place = order.indexOf(node);
      const later = order.slice(place + 1);
      const cut = this.dag.withoutEdgesInto(filter(later, isPlanned)).withoutEdgesFrom([node]);
      const outcomes = filter(later, (own) => this.outcomes.includes(this.places[own].name));
      const path = openPath(cut, new Set([node]), outcomes, new Set(order.slice(0, place)));
      if (path) return path;
    }
    return undefined;
  }

  /** The paths of a covariate or an outcome that an earlier treatment affects, and that then bears on a treatment and an outcome. */
  feedback(): { confounder: string; from: Node[]; to: Node[] } | undefined {
    const { dag, places } = this;
    const treatments = this.copiesOf(this.treatments);
    const [treatment] = treatments.filter((node) => places[node].lag === 0).reverse();
    const affected = dag.descendants(treatments.filter((node) => places[node].lag > 0));
    const toOutcome = connectedTo(dag.withoutEdgesFrom(treatments), dag.nodes(this.outcomes), new Set());
    const confounder = [...dag.ancestors([treatment])].find(
      (node) => affected.has(node) && !treatments.includes(node) && dag.kinds[node] === 'observed' && toOutcome(node),
    );
    if (confounder === undefined) return undefined;
    const [from = [], to = []] = [
      directedPath(dag, treatments.toReversed(), confounder),
      directedPath(dag, [confounder], treatment),
    ];
    return { confounder: places[confounder].name, from, to };
  }

  /** A path that this step's covariates leave open between this step's treatments and its outcome. */
  openWithinStep(covariates: string[]): Node[] | undefined {
    const { dag } = this;
    const treatments = dag.nodes(this.treatments);
    return openPath(dag.withoutEdgesFrom(treatments), treatments, dag.nodes(this.outcomes), dag.nodes(covariates));
  }

  get reachesOutcome(): boolean {
    const reached = this.variablesOf(this.dag.descendants(this.copiesOf(this.treatments)));
    return this.outcomes.some((name) => reached.has(name));
  }

  /** The outcomes that cause no later treatment or outcome. */
  idleOutcomes(): string[] {
    const { dag } = this;
    const ends = this.copiesOf([...this.treatments, ...this.outcomes]);
    const history = this.variablesOf(dag.ancestors(ends.flatMap((node) => dag.parents[node])));
    return this.outcomes.filter((name) => !history.has(name));
  }

  /**
   * Each variable given the fewest earlier values that make the others irrelevant. An outcome that causes nothing can still
   * tell of a hidden cause, and is read as history too unless it `isSparse`.
   */
  stepModels(variables: string[], isSparse = false): StepModel[] {
    const { dag, places } = this;
    const treatments = new Set(this.copiesOf(this.treatments));
    const ofTreatments = this.variablesOf(dag.ancestors([...treatments].flatMap((node) => dag.parents[node])));
    const order = this.inOrder(variables);
    const idle = this.idleOutcomes();
    const unread = isSparse ? idle : idle.filter((name) => !this.foretells(name, order, idle));
    const isHistory = (name: string): boolean => !unread.includes(name);
    const models = variables.map((name) => {
      const role = this.roleOf(name);
      const node = dag.node(name);
      const common = { name, role, isHistory: isHistory(name) };
      if (role === 'static' || role === 'clock') return { ...common, causes: [], hasMemory: false };
      const earlier = filter(order.slice(0, order.indexOf(node)), (own) => isHistory(places[own].name));
      const suffices = (kept: Nodes): boolean => dSeparated(dag, new Set([node]), without(earlier, kept), kept);
      const parents = filter(dag.parents[node], (own) => earlier.has(own));
      const recent = (steps: number): Nodes =>
        union(
          parents,
          filter(earlier, (own) => places[own].lag <= steps),
        );
      const hasMemory = !suffices(parents) && !suffices(recent(this.reach));
      const causes = suffices(parents)
        ? parents
        : hasMemory
          ? recent(rememberedSteps)
          : pruned(recent(this.reach), suffices);
      return { ...common, causes: [...causes].sort((a, b) => b - a).map((own) => places[own]), hasMemory };
    });
    const behind = (names: string[]): Set<string> => {
      const found = new Set(names);
      for (const name of found) {
        if (this.treatments.includes(name) && !names.includes(name)) continue;
        for (const cause of models.find((own) => own.name === name)?.causes ?? []) found.add(cause.name);
      }
      return found;
    };
    const [needed, tied] = [behind(this.outcomes), behind(this.treatments)];
    return models.map((own) => ({
      ...own,
      affectsOutcome: needed.has(own.name),
      affectsTreatment: ofTreatments.has(own.name) || (tied.has(own.name) && own.role !== 'treatment'),
    }));
  }

  /** Whether an outcome's past says more about this step than the variables that are not `idle` do. */
  private foretells(outcome: string, order: Node[], idle: string[]): boolean {
    const { dag, places } = this;
    const past = filter(order, (node) => places[node].name === outcome && places[node].lag > 0);
    return order.some((node, place) => {
      const { name, lag } = places[node];
      if (lag > 0 || !['before', 'after'].includes(this.roleOf(name))) return false;
      const known = filter(order.slice(0, place), (own) => !idle.includes(places[own].name));
      return !dSeparated(dag, new Set([node]), past, known);
    });
  }

  /** These variables in their order within a step. Any that are not relevant come last in their stage. */
  ordered(names: string[]): string[] {
    const place = (name: string): number =>
      this.relevant.includes(name) ? this.relevant.indexOf(name) : this.relevant.length;
    return [...new Set(names)].sort((a, b) => this.stageOf(a) - this.stageOf(b) || place(a) - place(b));
  }

  /** The treatments share a stage with their effects, since one may come between two of them. */
  private stageOf(name: string): number {
    return { static: 0, clock: 1, before: 2, treatment: 3, after: 3 }[this.roleOf(name)];
  }

  private roleOf(name: string): StepModel['role'] {
    if (this.model.variables.get(name)?.isStatic) return 'static';
    if (name === clockOf(this.model)) return 'clock';
    return this.treatments.includes(name) ? 'treatment' : this.caused.has(name) ? 'after' : 'before';
  }

  private copiesOf(names: string[]): Node[] {
    return [...this.places.keys()].filter((node) => names.includes(this.places[node].name));
  }

  private variablesOf(nodes: Nodes): Set<string> {
    return new Set([...nodes].flatMap((node) => this.places.at(node)?.name ?? []));
  }

  /** Their copies in time, and within a step in the order given. */
  private inOrder(variables: string[]): Node[] {
    const { places } = this;
    const timeOf = (node: Node): number => (this.roleOf(places[node].name) === 'static' ? -1e9 : -places[node].lag);
    return this.copiesOf(variables).sort(
      (a, b) => timeOf(a) - timeOf(b) || variables.indexOf(places[a].name) - variables.indexOf(places[b].name),
    );
  }
}
