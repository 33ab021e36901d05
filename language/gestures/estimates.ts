// Roles, and what an estimate adjusts for.
import { declarationOf, redeclare } from '../../src/model/declaration-edits.js';
import { addClauses } from '../../src/model/estimate-edits.js';
import { valuesOf, type Estimate, type Role } from '../../src/model/model.js';
import { writeName } from '../../src/model/names.js';
import { insertAt, textAt, type Span } from '../../src/model/source.js';
import { newlineIn, removalFromList, replacement } from '../../src/model/text-edits.js';
import { wrapList } from '../../src/wording/wrap.js';
import { analyse } from '../analyse.js';
import { refuse, type Draft } from './draft.js';

function required(draft: Draft, name: string | undefined): Estimate {
  return draft.estimate(name) ?? refuse('Set a treatment and an outcome first.');
}

const endsOf = ({ treatments, outcome, otherOutcomes }: Estimate): string[] =>
  valuesOf([...treatments, outcome, ...otherOutcomes]);

/** Takes out of `adjust` each term that holds such a variable. */
function dropTerms(draft: Draft, name: string | undefined, isDropped: (variable: string) => boolean): void {
  draft.repeat(() => {
    const terms = draft.estimate(name)?.adjust?.value ?? [];
    const index = terms.findIndex(({ factors }) => factors.some(({ variable }) => isDropped(variable.value)));
    if (index < 0) return undefined;
    const spans = terms.map(({ span }) => span);
    return [terms.length > 1 ? removalFromList(draft.text, spans, index) : replacement(draft.text, spans[0], 'none')];
  });
}

const writtenSetOf = ({ adjust }: Estimate): string[] | undefined =>
  adjust?.value.flatMap(({ factors }) => factors.map(({ variable }) => variable.value));

/** Terms of the variables that stay, such as squares, stay too. */
function adjustFor(draft: Draft, name: string | undefined, set: string[]): void {
  const before = writtenSetOf(required(draft, name)) ?? [];
  dropTerms(draft, name, (variable) => !set.includes(variable) && before.includes(variable));
  const estimate = required(draft, name);
  const { adjust } = estimate;
  const added = set.filter((own) => !writtenSetOf(estimate)?.includes(own)).map(writeName);
  const listed = (lead: string): string => wrapList(lead, added).join(newlineIn(draft.text)).slice(lead.length);
  if (!adjust) draft.apply(addClauses(draft.text, estimate, [`adjust ${listed('  adjust ') || 'none'}`]));
  else if (added.length === 0) return;
  else if (adjust.value.length > 0) draft.apply(insertAt(adjust.span.end, `, ${listed('  adjust ')}`));
  else draft.apply(replacement(draft.text, adjust.span, `adjust ${listed('  adjust ')}`));
}

/** The other variables of its products stay. */
export function stopAdjusting(draft: Draft, name: string | undefined, variable: string): void {
  const estimate = draft.estimate(name);
  const set = (estimate && writtenSetOf(estimate)) ?? [];
  if (set.includes(variable))
    adjustFor(
      draft,
      name,
      [...new Set(set)].filter((own) => own !== variable),
    );
}

/** Where the estimate names no set, it starts from the one that Causeway chose. */
export function toggleAdjustment(draft: Draft, name: string | undefined, variable: string): void {
  const estimate = required(draft, name);
  const chosen = analyse(draft.text).questions.find((own) => own.identification.name === name)?.identification.adjust;
  const set = [...new Set(writtenSetOf(estimate) ?? chosen)];
  if (valuesOf(estimate.by?.value).includes(variable))
    refuse(`${writeName(variable)} is adjusted for because the estimate is by it. Change that in the text.`);
  if (set.includes(variable)) {
    adjustFor(
      draft,
      name,
      set.filter((own) => own !== variable),
    );
    return;
  }
  if (draft.variable(variable).role === 'latent')
    refuse(`${writeName(variable)} is latent, so it cannot be adjusted for.`);
  if (endsOf(estimate).includes(variable)) refuse('The treatment and the outcome cannot be adjusted for.');
  adjustFor(draft, name, [...set, variable]);
}

/** Estimators of one strategy do not serve another, so `using` goes when the strategy changes. */
export function useStrategy(draft: Draft, name: string | undefined, adjust: string[], instrument?: string): void {
  const { through, instrument: written } = required(draft, name);
  const changes = through !== undefined || (written === undefined) !== (instrument === undefined);
  for (const clause of changes ? (['through', 'instrument', 'using'] as const) : []) {
    const span = required(draft, name)[clause]?.span;
    if (span) draft.apply(replacement(draft.text, span));
  }
  if (instrument !== undefined) {
    const [estimate, clause] = [required(draft, name), `instrument ${writeName(instrument)}`];
    draft.apply(
      estimate.instrument
        ? replacement(draft.text, estimate.instrument.span, clause)
        : addClauses(draft.text, estimate, [clause]),
    );
  }
  adjustFor(draft, name, adjust);
}

function declareAs(draft: Draft, name: string, role: Role): void {
  const variable = draft.variable(name);
  if (variable.role === role || (variable.role === 'dose' && role === 'treatment')) return;
  if (variable.role === 'dose' && (variable.doseOf ?? variable.range))
    refuse(`${writeName(name)} is declared as a dose, with clauses that only a dose has. Change that in the text.`);
  draft.apply(...redeclare(draft.model, variable, { role }));
  // A latent variable has no column, so its `from` waits in a comment until it is observed again.
  const { binding } = draft.variable(name);
  const start = declarationOf(draft.model, draft.variable(name))?.beforeBinding ?? 0;
  const waiting = /^\s*\/\* (from ["(].*?) \*\//.exec(draft.text.slice(start));
  if (variable.role === 'latent' && waiting && !binding)
    draft.apply({ span: { start, end: start + waiting[0].length }, text: ` ${waiting[1]}` });
  else if (role === 'latent' && binding) setAside(draft, binding.span);
}

/** Makes a comment of words that no longer apply. */
function setAside(draft: Draft, span: Span): void {
  const words = textAt(draft.text, span).replace(/\s*\n\s*/g, ' ');
  if (/\*\/|\/[/*]/.test(words))
    refuse(`Line ${draft.lineOf(span)} would no longer apply. Change it first, in the text.`);
  draft.apply({ span, text: `/* ${words} */` });
}

/** A new treatment or outcome takes the old one's place in the estimate. A model that has both, and no estimate, gets one. */
export function setRole(draft: Draft, name: string | undefined, variable: string, role: Role): void {
  const estimate = draft.estimate(name);
  const isEnd = role === 'treatment' || role === 'outcome';
  if (!isEnd && estimate && endsOf(estimate).includes(variable))
    refuse(`${writeName(variable)} is in the question, so it keeps its role. Choose another in its place first.`);
  if (estimate && isEnd) takeOver(draft, estimate, variable, role);
  declareAs(draft, variable, role);
  if (role !== 'variable') stopAdjusting(draft, name, variable);
  if (!isEnd || draft.statements('Estimate').length > 0) return;
  const holders = (wanted: Role[]): string[] =>
    [...draft.model.variables.values()].flatMap((own) => (wanted.includes(own.role) ? own.name : []));
  const [treatment, outcome] = [holders(['treatment', 'dose']), holders(['outcome'])].map((names) =>
    names.includes(variable) ? variable : names.at(0),
  );
  if (treatment !== undefined && outcome !== undefined)
    draft.add(
      `estimate effect: ate of ${writeName(treatment)} on ${writeName(outcome)}`,
      'Estimate',
      'Declaration',
      'EdgeChain',
      'Equation',
    );
}

function takeOver(draft: Draft, estimate: Estimate, variable: string, role: 'treatment' | 'outcome'): void {
  const sides = [estimate.treatments, [estimate.outcome, ...estimate.otherOutcomes]];
  const [own, other] = role === 'treatment' ? sides : sides.toReversed();
  if (valuesOf(own).includes(variable)) return;
  if (own.length > 1) refuse(`This estimate has several ${role}s. Change them in the text.`);
  if (role === 'treatment' && estimate.plans.length > 0)
    refuse('The plans of this estimate set its treatment. Change them in the text.');
  const [former] = own;
  const swapped = other.find(({ value }) => value === variable);
  draft.apply(
    { span: former.span, text: writeName(variable) },
    ...(swapped ? [{ span: swapped.span, text: writeName(former.value) }] : []),
  );
  // What was accepted of the old question, or said of its levels, is not true of the new one.
  const { accepted = [], compare, at } = draft.estimate(estimate.name.value) ?? {};
  const outdated = [...accepted, ...(role === 'treatment' || swapped ? [compare ?? [], at ?? []].flat() : [])];
  for (const { span } of outdated.sort((a, b) => b.span.start - a.span.start)) setAside(draft, span);
  const isStillAsked = draft.model.estimates.some((any) => endsOf(any).includes(former.value));
  if (draft.model.variables.get(former.value)?.role !== role) return;
  if (swapped) declareAs(draft, former.value, role === 'treatment' ? 'outcome' : 'treatment');
  else if (!isStillAsked) declareAs(draft, former.value, 'variable');
}
