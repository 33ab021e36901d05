// What can be done to a selected variable or edge, each by a button and by a key.
import { edgeKey } from '../../src/graph/view.js';
import type { Arrow, Gesture } from '../../src/model/gesture.js';
import { arrowOf, isNode, type Part, type SceneEdge, type SceneNode } from './scene.js';

export interface Action {
  label: string;
  /** As `KeyboardEvent.key` has it, with letters in capitals. */
  key: string;
  /** For one that switches. */
  isOn?: boolean;
  act: () => void;
}

interface Actor {
  make(gesture: Gesture, becomes?: string): void;
  rename(node: SceneNode): Promise<void>;
  startArrow(from: SceneNode, kind: Arrow['kind']): void;
}

function ofNode(actor: Actor, node: SceneNode): Action[] {
  const { variable, mark } = node;
  const role = (label: string, key: string, own: 'treatment' | 'outcome' | 'latent'): Action => ({
    label,
    key,
    isOn: mark === own,
    act: () => actor.make({ kind: 'role', variable, role: mark === own ? 'variable' : own }),
  });
  return [
    role('Treatment', 'T', 'treatment'),
    role('Outcome', 'O', 'outcome'),
    role('Latent', 'L', 'latent'),
    { label: 'Adjust', key: 'A', isOn: mark === 'adjusted', act: () => actor.make({ kind: 'adjust', variable }) },
    { label: 'Arrow', key: 'C', act: () => actor.startArrow(node, 'cause') },
    { label: 'Bidirected', key: 'B', act: () => actor.startArrow(node, 'hidden') },
    { label: 'Rename', key: 'F2', act: () => void actor.rename(node) },
    { label: 'Delete', key: 'Delete', act: () => actor.make({ kind: 'remove', variable }) },
  ];
}

function ofEdge(actor: Actor, edge: SceneEdge): Action[] {
  const [arrow, from, to] = [arrowOf(edge), edge.from.name, edge.to.name];
  const isHidden = edge.kind === 'hidden';
  const reverse = (): void => actor.make({ kind: 'reverse', arrow }, edgeKey({ from: to, to: from, kind: 'cause' }));
  return [
    ...(isHidden ? [] : [{ label: 'Reverse', key: 'R', act: reverse }]),
    {
      label: 'Bidirected',
      key: 'B',
      isOn: isHidden,
      act: () => actor.make({ kind: 'convert', arrow }, edgeKey({ from, to, kind: isHidden ? 'cause' : 'hidden' })),
    },
    { label: 'Delete', key: 'Delete', act: () => actor.make({ kind: 'unlink', arrow }, from) },
  ];
}

export function actionsFor(actor: Actor, part: Part): Action[] {
  return isNode(part) ? ofNode(actor, part) : ofEdge(actor, part);
}
