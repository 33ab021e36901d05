import { filter, union, without, type Node, type Nodes } from './dag.js';
import { directedPath } from './paths.js';
import { connectedTo, openPath } from './separation.js';
import { pruned } from './separators.js';
import { SingleCause } from './single-cause.js';

export interface FrontDoorSets {
  mediators: Nodes;
  covariates: Nodes;
}

/** The condition that fails, and a path that shows it. */
export interface FrontDoorFault {
  kind: 'bypass' | 'into-mediators' | 'into-outcome';
  path: Node[];
}

/**
 * The conditional front-door criterion (Xu et al., 2024, Definition 4), which with no covariates is Pearl's. The
 * definition leaves unsaid that the treatment must not cause a covariate; its formula needs that.
 */
export class FrontDoor extends SingleCause {
  faultOf({ mediators, covariates }: FrontDoorSets): FrontDoorFault | undefined {
    const { treatment, outcome } = this;
    const cut = this.dag.withoutEdgesFrom(mediators);
    const held = union(covariates, this.given);
    const bypass = directedPath(cut, [treatment], outcome);
    if (bypass) return { kind: 'bypass', path: bypass };
    const before = openPath(this.withoutEffects, new Set([treatment]), mediators, held);
    if (before) return { kind: 'into-mediators', path: before };
    const after = openPath(cut, mediators, new Set([outcome]), union(held, [treatment]));
    return after && { kind: 'into-outcome', path: after };
  }

  /** A small conditioning set for these mediators, if any works. */
  covariatesFor(mediators: Nodes): Nodes | undefined {
    const works = (covariates: Nodes): boolean => !this.faultOf({ mediators, covariates });
    const all = without(this.earlierThan(mediators), mediators);
    return works(all) ? pruned(all, works) : undefined;
  }

  /** Conditions on all that it may, and drops mediators until those that are left have no open backdoor. */
  find(): FrontDoorSets | undefined {
    const { dag, treatment, outcome, caused } = this;
    if (
      !caused.has(outcome) ||
      dag.parents[outcome].includes(treatment) ||
      [...this.given].some((node) => caused.has(node))
    )
      return undefined;
    const covariates = this.earlierThan(new Set());
    const held = union(covariates, this.given);
    const tiedToTreatment = connectedTo(this.withoutEffects, new Set([treatment]), held);
    let mediators = filter(
      dag.ancestors([outcome]),
      (node) => caused.has(node) && dag.kinds[node] === 'observed' && node !== outcome && !tiedToTreatment(node),
    );
    for (let before = Infinity; mediators.size < before;) {
      before = mediators.size;
      const tiedToOutcome = connectedTo(dag.withoutEdgesFrom(mediators), new Set([outcome]), union(held, [treatment]));
      mediators = filter(mediators, (node) => !tiedToOutcome(node));
    }
    const works = (fewer: Nodes): boolean => !this.faultOf({ mediators: fewer, covariates });
    if (!works(mediators)) return undefined;
    const few = pruned(mediators, works);
    return { mediators: few, covariates: this.covariatesFor(few) ?? covariates };
  }

  private earlierThan(mediators: Nodes): Nodes {
    const { dag, caused, given } = this;
    return filter(
      dag.ancestors([this.outcome, this.treatment, ...mediators, ...given]),
      (node) => dag.kinds[node] === 'observed' && !caused.has(node) && !given.has(node),
    );
  }
}
