import type { Series } from '../../data/series.js';
import type { TimeSample } from '../../estimators/time/forecasts.js';
import type { Cohort } from '../kind-contract.js';
import type { Following, Timeline } from './calendar.js';
import type { Ending } from './endings.js';

export interface TimeCohort extends Cohort {
  kind: 'time';
  sample: TimeSample & { rows: number; system?: undefined };
  planNames: string[];
  timeline: Timeline;
  following: Following;
  /** For each column of the panel, on its rows. */
  series: { variable: string; series: Series }[];
  /** The place among the origins of the unit whose own trajectory is shown. */
  shown: number;
  /** Rows of the panel that a gap follows. */
  gaps: Int32Array;
  /** Units that end early, and not by one of the `endings`. */
  dropouts: number;
  endings: Ending[];
}
