// Beside the graph: the sets and instruments that would identify the estimate, and the independences that it implies.
import type { Child, Page } from '../../src/figures/page.js';
import type { ImplicationReport } from '../../src/graph/implications.js';
import type { Choices, EstimateView } from '../../src/graph/view.js';
import type { Gesture } from '../../src/model/gesture.js';
import { describeClaim, describeTest } from '../../src/wording/implications.js';
import { whole } from '../../src/wording/phrases.js';

interface Subject {
  estimate?: EstimateView;
  choices?: Choices;
  implications?: ImplicationReport[];
}

const setsInView = 2;
const mostImplications = 100;

const isSameSet = (a: string[], b: string[]): boolean => a.length === b.length && a.every((name) => b.includes(name));
const inWords = (set: string[]): string => set.join(', ') || 'nothing';

export function adviceSection(
  page: Page,
  { estimate, choices, implications }: Subject,
  make: (gesture: Gesture) => void,
): Child[] {
  return [
    ...(estimate && choices ? choicesOf(page, estimate, choices, make) : []),
    implications && implicationsOf(page, implications),
  ];
}

function choicesOf(
  page: Page,
  estimate: EstimateView,
  { precise, minimal, instruments }: Choices,
  make: (gesture: Gesture) => void,
): Child[] {
  const { element } = page;
  const offer = (tag: string, words: string, adjust: string[], instrument?: string): HTMLElement => {
    const isUsed =
      isSameSet(
        adjust,
        estimate.adjust.filter((name) => !estimate.by.includes(name)),
      ) &&
      (instrument === undefined ? estimate.strategy === 'backdoor' : isSameSet([instrument], estimate.instruments));
    const button = element(
      'button',
      { class: 'offer', 'aria-pressed': String(isUsed), 'aria-label': `${tag}: ${words}` },
      element('span', { class: 'tag' }, tag),
      ` ${words}`,
    );
    button.addEventListener('click', () => make({ kind: 'use', adjust, instrument }));
    return button;
  };
  const held = [...new Set([...estimate.by, ...estimate.selected])];
  const others = minimal.filter((set) => !precise || !isSameSet(set, precise));
  const sets = [
    ...(precise
      ? [offer(others.length < minimal.length ? 'Minimal, most precise' : 'Most precise', inWords(precise), precise)]
      : []),
    ...others.map((set) => offer('Minimal', inWords(set), set)),
  ];
  const ofInstruments = page.fold(
    'Instruments',
    ...instruments.map(({ instrument, adjust }) =>
      offer('Instrument', instrument + (adjust.length > 0 ? `, given ${inWords(adjust)}` : ''), adjust, instrument),
    ),
  );
  ofInstruments.toggleAttribute('open', sets.length === 0);
  return [
    element('h3', {}, 'Adjustment sets'),
    held.length > 0 &&
      sets.length > 0 &&
      page.hint(`Each is besides ${held.join(', ')}, which the estimate holds fixed.`),
    sets.length === 0 && page.hint('No set of measured variables closes every backdoor.'),
    ...sets.slice(0, setsInView),
    sets.length > setsInView && page.fold('More minimal sets', ...sets.slice(setsInView)),
    instruments.length > 0 && ofInstruments,
  ];
}

function implicationsOf(page: Page, all: ImplicationReport[]): Child {
  const { element } = page;
  if (all.length === 0) return page.hint('The graph implies no independence that data could test.');
  const [tested, rejected] = [all.filter(({ p }) => p !== null), all.filter(({ violated }) => violated)];
  const shown = all
    .toSorted((a, b) => Number(b.violated) - Number(a.violated) || (a.p ?? 2) - (b.p ?? 2))
    .slice(0, mostImplications);
  const tally = tested.length > 0 ? `${whole(rejected.length)} of ${whole(tested.length)} rejected` : 'not tested';
  const fold = page.fold(
    `Implied independences: ${tally}`,
    rejected.length > 0 &&
      page.hint(
        'Each rejection points to a missing edge. Those that could bias an estimate also get a warning in the text.',
      ),
    element(
      'ul',
      { class: 'implications' },
      ...shown.map((own) =>
        element(
          'li',
          own.violated ? { class: 'fail' } : {},
          describeClaim(own),
          own.p !== null && page.hint(describeTest(own)),
        ),
      ),
    ),
    all.length > shown.length && page.hint('For more, run: causeway implications'),
  );
  fold.dataset.fold = 'implications';
  return fold;
}
