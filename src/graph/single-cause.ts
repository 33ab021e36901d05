import type { Dag, Node, Nodes } from './dag.js';

/** What the criteria for one treatment share. */
export abstract class SingleCause {
  protected readonly caused: Nodes;
  protected readonly withoutEffects: Dag;

  constructor(
    protected readonly dag: Dag,
    protected readonly treatment: Node,
    protected readonly outcome: Node,
    protected readonly given: Nodes,
  ) {
    this.caused = dag.descendants([treatment]);
    this.withoutEffects = dag.withoutEdgesFrom([treatment]);
  }
}
