// How a row of a panel becomes the numbers that the network reads.
import type { Panel, PanelColumn } from '../../../data/panel.js';
import { InputError } from '../../../model/finding.js';
import { writeName } from '../../../model/names.js';
import { mean, variance } from '../../../stats/vector.js';
import { counted } from '../../../wording/phrases.js';

/**
 * The stretches of a coded row. `before` and `after` are the columns that are decoded, on either side of the treatment,
 * each with a flag for whether it was seen. The two `cut` groups are the covariates of section 4.6.
 */
export const groups = [
  'valid',
  'fixed',
  'classes',
  'amounts',
  'before',
  'beforeSeen',
  'after',
  'afterSeen',
  'cutBefore',
  'cutAfter',
] as const;
export type Group = (typeof groups)[number];

/** A number in standard units, a binary variable as 0 or 1, or an indicator for each level. */
export interface Slot {
  column: number;
  group: Group;
  /** Within its group. */
  offset: number;
  width: number;
  centre: number;
  scale: number;
  isNumber: boolean;
  /** Whether the data have no value below 0. */
  isNeverNegative?: boolean;
}

/** It is part of the stored format. */
export interface Coding {
  slots: Slot[];
  widths: Record<Group, number>;
  /** The treatments with levels, and each combination of them that occurs. */
  discrete: number[];
  classes: number[][];
}

const mostClasses = 64;

function groupOf(column: PanelColumn, isOutcome: boolean, covariates: 'auto' | 'decode' | 'cutoff'): Group {
  const { role, affectsOutcome, affectsTreatment } = column;
  if (role === 'static' || role === 'clock') return 'fixed';
  if (role === 'treatment') return 'amounts';
  const isDecoded =
    isOutcome || (affectsOutcome && (covariates === 'decode' || (covariates === 'auto' && affectsTreatment)));
  return isDecoded ? role : role === 'before' ? 'cutBefore' : 'cutAfter';
}

export function codingOf(panel: Panel, covariates: 'auto' | 'decode' | 'cutoff'): Coding {
  const discrete = panel.treatments.filter((column) => panel.columns[column].levels);
  const seen = new Map<string, number[]>();
  for (let row = 0; row < panel.rows; row++) {
    const codes = discrete.map((column) => panel.values[column][row]);
    if (!seen.has(codes.join())) seen.set(codes.join(), codes);
  }
  if (seen.size > mostClasses)
    throw new InputError(
      'estimator-mismatch',
      `It takes up to ${mostClasses} combinations of treatments, and the data have ${counted(seen.size, 'combination')}.`,
    );
  const widths = Object.fromEntries(groups.map((group) => [group, 0])) as Coding['widths'];
  const slots = panel.columns.flatMap((own, column): Slot[] => {
    if (discrete.includes(column)) return [];
    const group = groupOf(own, panel.outcomes.includes(column), covariates);
    const known = panel.values[column].filter((value) => !Number.isNaN(value));
    const width = (own.levels?.length ?? 0) > 2 ? (own.levels?.length ?? 1) : 1;
    const [centre, scale] = own.levels ? [0, 1] : [mean(known), Math.sqrt(variance(known)) || 1];
    const offset = (widths[group] += width) - width;
    const isNeverNegative = known.every((value) => value >= 0);
    return [{ column, group, offset, width, centre, scale, isNumber: !own.levels, isNeverNegative }];
  });
  const all = { ...widths, valid: 1, classes: seen.size, beforeSeen: widths.before, afterSeen: widths.after };
  for (const group of groups) widths[group] = Math.max(all[group], 1);
  return { slots, widths, discrete, classes: [...seen.values()] };
}

function startOf({ widths }: Coding, group: Group): number {
  return groups.slice(0, groups.indexOf(group)).reduce((total, own) => total + widths[own], 0);
}

export function widthOf(coding: Coding): number {
  return startOf(coding, 'cutAfter') + coding.widths.cutAfter;
}

export function hasSlots({ slots }: Coding, ...wanted: Group[]): boolean {
  return slots.some(({ group }) => wanted.includes(group));
}

/** Rows side by side. A column that is not given is left at zero. */
export function codedRows(
  coding: Coding,
  { columns }: Pick<Panel, 'columns'>,
  values: (Float64Array | undefined)[],
  rows: number,
): Float32Array {
  const width = widthOf(coding);
  const coded = new Float32Array(rows * width);
  for (const slot of coding.slots)
    writeSlot(coding, coded, slot, values[slot.column] ?? new Float64Array(rows).fill(NaN));
  const classes = new Map(coding.classes.map((codes, i) => [codes.join(), i]));
  const start = startOf(coding, 'classes');
  for (let row = 0; row < rows; row++) {
    const codes = coding.discrete.map((column) => values[column]?.[row] ?? NaN);
    const own = classes.get(codes.join());
    if (own === undefined) {
      const names = coding.discrete.map(
        (column, k) => `${writeName(columns[column].label)} = ${String(columns[column].levels?.[codes[k]])}`,
      );
      throw new InputError('positivity-separation', `No row that it learned from had ${names.join(' with ')}.`);
    }
    coded[row * width] = coded[row * width + start + own] = 1;
  }
  return coded;
}

export function writeSlot(
  coding: Coding,
  coded: Float32Array,
  { group, offset, width: size, centre, scale }: Slot,
  values: Float64Array,
): void {
  const [width, start] = [widthOf(coding), startOf(coding, group) + offset];
  const seen = group === 'before' || group === 'after' ? coding.widths[group] : 0;
  values.forEach((value, row) => {
    if (Number.isNaN(value)) return;
    const at = row * width + start;
    if (size > 1) coded[at + value] = 1;
    else coded[at] = (value - centre) / scale;
    if (seen > 0) coded.fill(1, at + seen, at + seen + size);
  });
}
