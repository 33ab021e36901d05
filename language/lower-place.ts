import { limits } from '../src/model/limits.js';
import { writeName } from '../src/model/names.js';
import { spanBetween } from '../src/model/source.js';
import { lagged } from '../src/model/time.js';
import { spanOfNode } from './cst.js';
import type * as ast from './generated/ast.js';
import { lowerConstant } from './lower-expression.js';
import type { Lowering } from './lowering.js';

export function addPlace(lowering: Lowering, statement: ast.Place): void {
  const [{ value: name }, lag] = [lowering.mention(statement.node.variable), lowering.lagOf(statement.node.lag)];
  const [x, y] = [statement.x, statement.y].map(lowerConstant);
  const [span, numbers] = [spanOfNode(statement), spanBetween(x.span, y.span)];
  const { places } = lowering.model;
  const earlier = places.get(lagged(name, lag));
  if (earlier)
    lowering.reportRepeat(`${lagged(writeName(name), lag)} already has a place`, earlier.span, span, { whole: span });
  else if (typeof x.value === 'number' && typeof y.value === 'number' && Math.hypot(x.value, y.value) < limits.place)
    places.set(lagged(name, lag), { position: { value: [x.value, y.value], span: numbers }, span });
  else
    lowering.report(
      'type-mismatch',
      'A place is two numbers under a billion, across and down, as in 0.1, 0.5.',
      numbers,
    );
}
