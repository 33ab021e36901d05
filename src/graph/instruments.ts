import { filter, union, without, type Node, type Nodes } from './dag.js';
import { connectedTo, openPath } from './separation.js';
import { minimalSeparators, pruned, take } from './separators.js';
import { SingleCause } from './single-cause.js';

export interface InstrumentSets {
  instruments: Nodes;
  covariates: Nodes;
}

export type InstrumentFault = { kind: 'irrelevant'; instrument: Node } | { kind: 'reaches-outcome'; path: Node[] };

/**
 * Given covariates that the treatment does not cause, an instrument is tied to the treatment, and to the outcome only
 * through it (Pearl, 2009, section 7.4.5).
 */
export class Instruments extends SingleCause {
  faultOf({ instruments, covariates }: InstrumentSets): InstrumentFault | undefined {
    const held = union(covariates, this.given);
    const path = openPath(this.withoutEffects, instruments, new Set([this.outcome]), held);
    if (path) return { kind: 'reaches-outcome', path };
    const isRelevant = connectedTo(this.dag, new Set([this.treatment]), held);
    const instrument = [...instruments].find((node) => !isRelevant(node));
    return instrument === undefined ? undefined : { kind: 'irrelevant', instrument };
  }

  /** The separator nearest the outcome works if any among the ancestors does (van der Zander, Textor and Liśkiewicz, 2015). */
  covariatesFor(instruments: Nodes): Nodes | undefined {
    const { dag, caused, given } = this;
    const allowed = (node: Node): boolean => dag.kinds[node] === 'observed' && !caused.has(node);
    const nearest = take(
      minimalSeparators({
        dag: this.withoutEffects,
        sources: new Set([this.outcome]),
        targets: instruments,
        given,
        allowed,
      }),
      1,
    ).at(0);
    const works = (covariates: Nodes): boolean => !this.faultOf({ instruments, covariates });
    return nearest && works(new Set(nearest)) ? pruned(new Set(nearest), works) : undefined;
  }

  find(): InstrumentSets | undefined {
    return this.list(1).at(0);
  }

  /** Those that need no covariates first, and the nearest first. */
  list(most: number): InstrumentSets[] {
    return take(this.search(), most);
  }

  private *search(): Generator<InstrumentSets, void> {
    const { dag, treatment, outcome, caused, given } = this;
    if (!caused.has(outcome) || [...given].some((node) => caused.has(node))) return;
    const nearby = new Set([treatment]);
    for (const node of nearby)
      for (const next of [...dag.parents[node], ...dag.children[node]]) if (!caused.has(next)) nearby.add(next);
    const candidates = [
      ...filter(without(nearby, given), (node) => dag.kinds[node] === 'observed' && node !== treatment),
    ];

    const isRelevant = connectedTo(dag, new Set([treatment]), given);
    const reachesOutcome = connectedTo(this.withoutEffects, new Set([outcome]), given);
    const plain = candidates.filter((node) => isRelevant(node) && !reachesOutcome(node));
    for (const node of plain) yield { instruments: new Set([node]), covariates: new Set() };
    for (const node of candidates.slice(0, mostCandidates)) {
      const covariates = plain.includes(node) ? undefined : this.covariatesFor(new Set([node]));
      if (covariates) yield { instruments: new Set([node]), covariates };
    }
  }
}

/** Each costs a search of the graph, on each key. One further from the treatment is still accepted when it is named. */
const mostCandidates = 100;
