import { onRows, type Task } from '../../../stats/learners/task.js';
import { Matrix } from '../../../stats/matrix.js';
import { Random } from '../../../stats/random.js';
import { pick } from '../../../stats/vector.js';
import type { TaskKind } from '../../../tasks/context.js';
import { fitResponseModel, respondWith, type Candidate, type Dosage, type ResponseModel } from './response-models.js';

/** One level of a treatment, and the rows to fit on and to predict. `stream` chooses the random draws. */
export interface Fitting {
  task: Task;
  dose: Float64Array;
  dosage: Dosage;
  candidates: Candidate[];
  splits: { training: Int32Array; heldOut: Int32Array; stream: number }[];
}

/** Each candidate on the first split, then each on the next. */
export const foldTask: TaskKind<Fitting, { responseModel: ResponseModel; predictions: Float64Array }> = {
  name: 'dose fold',
  noun: 'fit',
  prepare:
    ({ task, dose, dosage, candidates, splits }) =>
    (index, { seed }) => {
      const { training, heldOut, stream } = splits[Math.floor(index / candidates.length)];
      const candidate = candidates[index % candidates.length];
      const random = new Random(seed, candidate.form, candidate.learner, stream);
      const responseModel = fitResponseModel(candidate, onRows(task, training), pick(dose, training), dosage, random);
      const doses = new Matrix(heldOut.length, 1, pick(dose, heldOut));
      return {
        responseModel,
        predictions:
          heldOut.length > 0 ? respondWith(responseModel, task.x.pickRows(heldOut), doses).values : doses.values,
      };
    },
};
