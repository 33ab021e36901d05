// What the equations say would follow each unit's own history under a plan.
import type { Question } from '../../model/analysis.js';
import type { Courses } from '../../simulation/courses.js';
import type { Value } from '../../simulation/evaluate.js';
import { SimulationError } from '../../simulation/simulate.js';
import { deriveSeed } from '../../stats/seeds.js';
import { indicesWhere, tabulate } from '../../stats/vector.js';
import type { DrawnData } from '../kind-contract.js';
import type { TimeCohort } from './cohort.js';

const paths = 20_000;

export class PlanTruth {
  /** Why the true values are not given. */
  readonly notes: string[] = [];
  /** For each plan, step and outcome: its value on each path. All plans meet the same noise. */
  readonly outcomes?: Float64Array[][][];

  constructor({ sample: { panel, origins, plans }, rows }: TimeCohort, courses: Courses) {
    const places = courses.rows();
    const starts = Array.from(
      { length: origins.length * Math.ceil(paths / origins.length) },
      (_, i) => places[rows[origins[i % origins.length]]],
    );
    // Levels are respelt when they are read, so the equations' own values are looked up by row.
    const asDrawn = (column: number, value: number): Value => {
      const { variable, levels } = panel.columns[column];
      if (!levels) return value;
      const { unit, step } = places[rows[panel.values[column].indexOf(value)]];
      return courses.valueAt(variable, unit, step);
    };
    const events = panel.outcomes.map((column) => panel.columns[column].levels && asDrawn(column, 1));
    try {
      this.outcomes = plans.map((plan) => {
        const branches = courses.branch(starts);
        // An absorbing outcome keeps its final value, whether or not its equation says so.
        let earlier = panel.outcomes.map((column) =>
          tabulate(starts.length, (i) => panel.values[column][origins[i % origins.length]]),
        );
        return plan.map((planned, step) => {
          const set = new Map(
            panel.treatments.map((column, k) => {
              const value = asDrawn(column, planned[k]);
              return [panel.columns[column].variable, () => value];
            }),
          );
          const drawn = branches.advance(indicesWhere(starts.length), deriveSeed(0, 'truth', step), set);
          earlier = panel.outcomes.map((column, k) => {
            const { variable, absorbing } = panel.columns[column];
            return Float64Array.from(drawn.get(variable) ?? [], (value, path) =>
              earlier[k][path] === absorbing?.final
                ? absorbing.final
                : Number(events[k] === undefined ? value : value === events[k]),
            );
          });
          return earlier;
        });
      });
    } catch (error) {
      if (!(error instanceof SimulationError)) throw error;
      this.notes.push(
        `The true values are not given, because an equation fails for some units under a plan. ${error.message}`,
      );
    }
  }
}

export function truthOf(_: Question, cohort: TimeCohort, { courses }: DrawnData): PlanTruth | undefined {
  return courses && new PlanTruth(cohort, courses);
}
