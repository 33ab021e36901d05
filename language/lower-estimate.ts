import {
  estimands,
  preferences,
  scales,
  transforms,
  type Estimate,
  type EstimatorChoice,
  type Factor,
  type Term,
} from '../src/model/model.js';
import { writeName } from '../src/model/names.js';
import { spanBetween, type Span } from '../src/model/source.js';
import { mentionOf, property, spanOfNode } from './cst.js';
import type * as ast from './generated/ast.js';
import { lowerConstant, lowerExpression, lowerOption } from './lower-expression.js';
import type { Lowering } from './lowering.js';

export function addEstimate(lowering: Lowering, node: ast.Estimate): void {
  const name = property(node, 'name');
  const span = spanOfNode(node);
  const word = property(node, 'estimand');
  const estimand = lowering.oneOf(word, estimands, 'estimand', name.value);
  const treatments = node.treatments.members.map(lowering.mention);
  const [outcome, ...otherOutcomes] = node.outcomes.members.map(lowering.mention);
  const clauses = lowerClauses(lowering, node);
  const earlier = lowering.estimates.find((other) => other.name === name.value);
  if (earlier) {
    lowering.reportRepeat(`There is already an estimate called ${writeName(name.value)}`, earlier.span, name.span, {
      estimate: name.value,
    });
    return;
  }
  lowering.estimates.push({ name: name.value, span });
  if (!estimand) return;
  const questionSpan = spanBetween(word.span, (otherOutcomes.at(-1) ?? outcome).span);
  lowering.model.estimates.push({
    name,
    estimand: { ...word, value: estimand },
    treatments,
    outcome,
    otherOutcomes,
    ...clauses,
    questionSpan,
    span,
  });
}

function lowerClauses(
  lowering: Lowering,
  node: ast.Estimate,
): Partial<Estimate> & Pick<Estimate, 'accepted' | 'plans'> {
  const clauses: Partial<Estimate> & Pick<Estimate, 'accepted' | 'plans'> = { accepted: [], plans: [] };
  const seen = new Map<string, Span>();
  for (const clause of node.clauses) {
    const span = spanOfNode(clause);
    if (clause.$type === 'Accept') {
      clauses.accepted.push({ code: property(clause, 'code'), reason: property(clause, 'reason'), span });
      continue;
    }
    if (clause.$type === 'Plan') {
      const settings = clause.settings.map(({ variable, values }) => ({
        treatment: lowering.mention(variable),
        values: values.map(lowerConstant),
      }));
      clauses.plans.push({ name: property(clause, 'title'), settings, span });
      continue;
    }
    const lowered = lowerClause(lowering, clause, span);
    const earlier = seen.get(clause.$type);
    if (earlier) {
      lowering.reportRepeat(`This estimate already has its ${clause.$type.toLowerCase()} clause`, earlier, span, {
        estimate: node.name,
        whole: span,
      });
    } else {
      seen.set(clause.$type, span);
      Object.assign(clauses, lowered);
    }
  }
  return clauses;
}

function lowerClause(
  lowering: Lowering,
  clause: Exclude<ast.Clause, ast.Accept | ast.Plan>,
  span: Span,
): Partial<Estimate> {
  switch (clause.$type) {
    case 'Adjust':
      return { adjust: { value: clause.terms.map((term) => lowerTerm(lowering, term, clause.$container)), span } };
    case 'Through':
      return { through: { value: clause.names.members.map(lowering.mention), span } };
    case 'Instrument':
      return { instrument: { value: clause.names.members.map(lowering.mention), span } };
    case 'By':
      return { by: { value: clause.names.members.map(lowering.mention), span } };
    case 'Scale': {
      const value = lowering.oneOf(property(clause, 'kind'), scales, 'scale', clause.$container.name);
      return value ? { scale: { value, span } } : {};
    }
    case 'Cost': {
      const { value } = lowerConstant(clause.value);
      return { cost: { value: typeof value === 'number' ? value : NaN, span } };
    }
    case 'Prefer': {
      const value = lowering.oneOf(property(clause, 'direction'), preferences, 'preference', clause.$container.name);
      return value ? { prefer: { value, span } } : {};
    }
    case 'Compare':
      return {
        compare: {
          value: { treated: clause.treated.map(lowerConstant), control: clause.control.map(lowerConstant) },
          span,
        },
      };
    case 'At':
      return { at: { value: clause.values.map(lowerConstant), span } };
    case 'Where':
      return { where: { value: lowerExpression(clause.condition, lowering), span } };
    case 'Using':
      return { using: { value: clause.estimators.map(lowerChoice), span } };
    case 'Check':
      return { checks: { value: clause.checks.map(lowerChoice), span } };
    case 'Horizon':
      return { horizon: { value: clause.value, span } };
    case 'After':
      return { after: { value: clause.value, span } };
    case 'Unit':
      return { unit: { value: lowerConstant(clause.value).value, span } };
    case 'Seed':
      return { seed: { value: clause.value, span } };
  }
}

function lowerChoice(node: ast.Estimator): EstimatorChoice {
  return { name: property(node, 'method'), options: node.options.map(lowerOption), span: spanOfNode(node) };
}

function lowerTerm(lowering: Lowering, term: ast.Term, { name, estimand, treatments }: ast.Estimate): Term {
  const factors = term.factors.map((factor): Factor => {
    const { variable, lag, power = 1, callee, knots } = factor;
    const transform = callee && lowering.oneOf(property(factor, 'callee'), transforms, 'function of a term', name);
    return {
      variable: lowering.mention(variable),
      power,
      ...(lag && { lag: lowering.lagOf(lag) }),
      ...(transform && { transform }),
      ...(knots !== undefined && { knots }),
    };
  });
  const treatment = treatments.members.length === 1 && mentionOf(treatments.members[0]).value;
  const others = factors.filter(
    ({ variable, power, lag, transform }) =>
      variable.value !== treatment || power !== 1 || (lag ?? transform) !== undefined,
  );
  const isProduct = estimand !== 'trajectory' && others.length > 0 && others.length === factors.length - 1;
  return {
    factors: isProduct ? others.map((factor) => ({ ...factor, modifiesEffect: true })) : factors,
    span: spanOfNode(term),
  };
}
