import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { editsFor } from '../../language/gestures/apply.js';
import { InputError } from '../../src/model/finding.js';
import { writeName } from '../../src/model/names.js';
import { estimateDigests } from '../../src/store/identity.js';
import { applyEdits } from '../support/edits.js';

const after = (text, ...gestures) => gestures.reduce((own, gesture) => applyEdits(own, editsFor(own, gesture)), text);
const arrow = (from, to, kind = 'cause') => ({ from, to, kind });
const unlink = (from, to) => ({ kind: 'unlink', arrow: arrow(from, to) });
const declared = 'variable a, b, c, d, e\n';

describe('each gesture is a small edit', () => {
  test.each([
    ['a, b -> c, d // why\n', unlink('a', 'd'), 'b -> c, d // why\na -> c\n'],
    ['a, b -> c\n', unlink('b', 'c'), 'a -> c\n'],
    ['a -> b, c, d\n', unlink('a', 'c'), 'a -> b, d\n'],
    ['a -> b\nc -> d\n', unlink('a', 'b'), 'c -> d\n'],
    ['a -> b // doubtful\n', unlink('a', 'b'), '// doubtful\n'],
    ['a -> b -> c -> d\n', unlink('b', 'c'), 'a -> b\nc -> d\n'],
    ['a -> b -> c\n', unlink('a', 'b'), 'b -> c\n'],
    ['a -> b -> c\n', unlink('b', 'c'), 'a -> b\n'],
    ['a -> b, c -> d\n', unlink('a', 'c'), 'a -> b\nb, c -> d\n'],
    ['a, // first\n  b, // second\n  c -> d\n', unlink('b', 'd'), 'a, // first\n  // second\n  c -> d\n'],
    ['a -> b // why\nc -> d\n', { kind: 'reverse', arrow: arrow('a', 'b') }, 'b -> a // why\nc -> d\n'],
    ['a -> b // why\nc -> d\n', { kind: 'convert', arrow: arrow('a', 'b') }, 'a <-> b // why\nc -> d\n'],
    ['a -> b // why\n', { kind: 'link', arrow: arrow('a', 'c') }, 'a -> b, c // why\n'],
    ['a, b -> c\n', { kind: 'link', arrow: arrow('d', 'c') }, 'a, b, d -> c\n'],
    ['a -> b // why\n', { kind: 'link', arrow: arrow('c', 'd', 'hidden') }, 'a -> b // why\nc <-> d\n'],
    ['a -> b\n', { kind: 'link', arrow: { ...arrow('b', 'a'), lag: 1 } }, 'a -> b\nb[-1] -> a\n'],
    ['a, a[-1] -> b\n', { kind: 'unlink', arrow: { ...arrow('a', 'b'), lag: 1 } }, 'a -> b\n'],
    ['a -> b\n', { kind: 'place', variable: 'a', at: [0.1 + 0.2, -1] }, 'a -> b\n\nplace a at 0.3, -1\n'],
    ['place a at 1, 2 // top\n', { kind: 'place', variable: 'a', at: [3, 4] }, 'place a at 3, 4 // top\n'],
    ['a -> b\n\nplace a at 1, 2\nplace b at 3, 4\n', { kind: 'tidy' }, 'a -> b\n'],
  ])('%j by %j', (text, gesture, expected) => {
    expect(after(declared + text, gesture)).toBe(declared + expected);
  });

  test('only the words that differ are touched', () => {
    const text = `${declared}a -> b\nc -> d\nplace a at 1, 2\n`;
    const edits = editsFor(text, { kind: 'rename', variable: 'a', name: 'z' });
    expect(edits.map(({ span, text: put }) => [text.slice(span.start, span.end), put])).toEqual(
      Array(3).fill(['a', 'z']),
    );
  });

  test('a column becomes a variable once, under a plain name that is free', () => {
    const column = { kind: 'add-column', column: 'Blood pressure' };
    expect(after('data "a.csv"\n\nlatent blood_pressure\n', column, column)).toBe(
      'data "a.csv"\n\nlatent blood_pressure\nvariable blood_pressure_2 from "Blood pressure"\n',
    );
  });

  test('a renamed variable keeps its column and its options, and leaves them to the rest of its list', () => {
    expect(
      after('data "a.csv"\nvariable a, b: real (na: "9") // both\n', { kind: 'rename', variable: 'a', name: 'c' }),
    ).toBe('data "a.csv"\nvariable b: real (na: "9") // both\nvariable c: real from "a" (na: "9")\n');
  });

  test('a variable that the data statement names is renamed there too, and is not deleted', () => {
    const text = 'data "a.csv" (weights: w)\nvariable w from (1 / chance)\n';
    expect(after(text, { kind: 'rename', variable: 'w', name: 'v' })).toBe(
      'data "a.csv" (weights: v)\nvariable v from (1 / chance)\n',
    );
    expect(() => after(text, { kind: 'remove', variable: 'w' })).toThrow('The data statement uses w.');
  });

  test('the doc comment of a removed variable does not pass to the next', () => {
    const text = after('/** Years. */\nvariable a\nvariable b\n', { kind: 'remove', variable: 'a' });
    expect(text).toBe('/* Years. */\nvariable b\n');
  });
});

describe('roles and adjustment', () => {
  const study = 'variable x, z, w\ntreatment t\noutcome y\nx -> t, y\nz -> t\nw, t -> y\n';
  const asked = (clauses = '') => `${study}estimate e: ate of t on y${clauses}\n`;
  const inEstimate = (clauses, gesture) => after(asked(clauses), { estimate: 'e', ...gesture }).split('on y')[1];

  test('a treatment and an outcome make an estimate', () => {
    const roles = [
      { kind: 'role', variable: 't', role: 'treatment' },
      { kind: 'role', variable: 'y', role: 'outcome' },
    ];
    expect(after('variable t, y\nt -> y\n', ...roles)).toBe(
      'outcome y\ntreatment t\nt -> y\n\nestimate effect: ate of t on y\n',
    );
  });

  test('a new treatment takes the place of the old, and leaves the adjustment set', () => {
    const { model } = analyse(
      after(asked(' { adjust x, w }'), { kind: 'role', variable: 'x', role: 'treatment', estimate: 'e' }),
    );
    expect(model.text).toContain('ate of x on y { adjust w }');
    expect(['x', 't'].map((name) => model.variables.get(name).role)).toEqual(['treatment', 'variable']);
  });

  test.each([
    ['', { kind: 'adjust', variable: 'w' }, ' {\n  adjust x\n}\n'],
    [' { adjust x, x^2, w, x * w }', { kind: 'adjust', variable: 'x' }, ' { adjust w }\n'],
    [' { adjust x }', { kind: 'adjust', variable: 'x' }, ' { adjust none }\n'],
    [' { adjust x * w }', { kind: 'remove', variable: 'x' }, ' { adjust w }\n'],
    [' { adjust none }', { kind: 'adjust', variable: 'x' }, ' { adjust x }\n'],
    [' { adjust z, x^2 using ipw }', { kind: 'use', adjust: ['x', 'w'] }, ' { adjust x^2, w using ipw }\n'],
    [' { adjust x using ipw }', { kind: 'use', adjust: [], instrument: 'z' }, ' { adjust none instrument z }\n'],
    [' { instrument z using iv seed 2 }', { kind: 'use', adjust: ['x'] }, ' { seed 2 adjust x }\n'],
  ])('%j by %j', (clauses, gesture, expected) => {
    expect(inEstimate(clauses, gesture)).toBe(expected);
  });

  test('latent and back again restores how a variable is read', () => {
    const text = 'variable age: binary from (age >= 50) (label: "Old")\n';
    expect(after(text, ...['latent', 'variable'].map((role) => ({ kind: 'role', variable: 'age', role })))).toBe(text);
  });

  test('a new treatment does not inherit what was said of the old', () => {
    expect(
      inEstimate(' { compare 0 vs 1 accept unreliable "Seen" }', { kind: 'role', variable: 'x', role: 'treatment' }),
    ).toBe(' { /* compare 0 vs 1 */ /* accept unreliable "Seen" */ }\n');
  });

  test('moving a node leaves stored runs current', () => {
    const moved = after(asked(), { kind: 'place', variable: 'x', at: [1, 2] });
    expect(analyse(moved).findings).toEqual([]);
    expect(estimateDigests(analyse(moved).model)).toEqual(estimateDigests(analyse(asked()).model));
  });

  test.each([
    [asked(), { kind: 'link', arrow: arrow('y', 'z') }, 'y -> z would close a cycle: y -> z -> t -> y.'],
    [asked(), { kind: 'reverse', arrow: arrow('x', 'y') }, 'y -> x would close a cycle: y -> x -> t -> y.'],
    [asked(), { kind: 'remove', variable: 't' }, 'The estimate e uses t.'],
    [asked(), { kind: 'add', name: 'x' }, 'x is already declared.'],
    [asked(), { kind: 'adjust', variable: 'y', estimate: 'e' }, 'cannot be adjusted for'],
    [study, { kind: 'adjust', variable: 'x' }, 'Set a treatment and an outcome first.'],
    ['variable a, b\nb := 2 * a\n', unlink('a', 'b'), 'a -> b comes from the equation of b.'],
    ['variable a static\nvariable b\n', { kind: 'link', arrow: arrow('b', 'a') }, 'a is static'],
    ['variable a, b\na ->\n', { kind: 'tidy' }, 'Line 2 does not parse.'],
  ])('%#: a gesture that cannot be made says why', (text, gesture, reason) => {
    expect(() => editsFor(text, gesture)).toThrow(reason);
  });
});

describe('any gestures on any model', () => {
  const names = ['a', 'b', 'place', 'at', 'static', 'variable', 'of', 'x // y', 'é, ü'];
  const name = fc.constantFrom(...names);
  const list = fc.uniqueArray(name, { minLength: 1, maxLength: 3 });
  const kind = fc.constantFrom('cause', 'cause', 'hidden');
  const chain = fc.tuple(list, fc.array(fc.tuple(kind, list), { minLength: 1, maxLength: 3 }));
  const gaps = fc.array(fc.constantFrom(' ', ' ', ' ', '', '\n', '\n  ', ' // #, a\n', ' /* #, "b */ ', ' /** # */'), {
    minLength: 7,
  });
  const gesture = fc.record({
    kind: fc.constantFrom(
      ...'link link unlink unlink unlink reverse convert add remove rename role adjust place tidy'.split(' '),
    ),
    first: name,
    second: name,
    edge: kind,
    pick: fc.nat(),
    role: fc.constantFrom('variable', 'latent', 'treatment', 'outcome'),
  });
  const keyOf = ({ from, to, kind }) =>
    JSON.stringify(kind === 'hidden' ? [kind, ...[from, to].sort()] : [kind, from, to]);

  function write(chains, spacing, newline) {
    const commas = (members) => members.flatMap((own) => [',', writeName(own)]).slice(1);
    const words = [
      ['variable', ...commas(names.slice(0, 4))],
      ['variable', ...commas(names.slice(4, 8)), ':', 'real'],
      ...chains.map(([first, steps]) => [
        ...commas(first),
        ...steps.flatMap(([own, next]) => [own === 'cause' ? '->' : '<->', ...commas(next)]),
      ]),
      ['latent', writeName(names[8])],
    ].flat();
    const spaced = words.map((word, i) => {
      const gap = spacing[i % spacing.length].replace('#', `note${i}.`);
      return word + (gap === '' && /\w$/.test(word) && /^\w/.test(words[i + 1] ?? '') ? ' ' : gap);
    });
    return spaced.join('').replaceAll('\n', newline);
  }

  function reaches(edges, from, to) {
    const reached = new Set([from]);
    for (const node of reached)
      for (const edge of edges) if (edge.kind === 'cause' && edge.from === node) reached.add(edge.to);
    return reached.has(to);
  }

  /** What a gesture means, on plain lists. Undefined where it must be refused. */
  function drawn({ nodes, edges, places }, { kind, variable, name, arrow: own, at }) {
    const others = own && edges.filter((edge) => keyOf(edge) !== keyOf(own));
    const adding = (rest, added) =>
      rest.some((edge) => keyOf(edge) === keyOf(added))
        ? { nodes, places, edges: rest }
        : added.from === added.to || (added.kind === 'cause' && reaches(rest, added.to, added.from))
          ? undefined
          : { nodes, places, edges: [...rest, added] };
    const renamed = (node) => (node === variable ? name : node);
    if ([variable, own?.from, own?.to].some((node) => node !== undefined && !nodes.includes(node))) return undefined;
    if (own && others.length < edges.length === (kind === 'link')) return undefined;
    if (name !== undefined && nodes.includes(name) && name !== variable) return undefined;
    return {
      link: () => adding(edges, own),
      unlink: () => ({ nodes, places, edges: others }),
      reverse: () => (own.kind === 'cause' ? adding(others, arrow(own.to, own.from)) : undefined),
      convert: () => adding(others, { ...own, kind: own.kind === 'cause' ? 'hidden' : 'cause' }),
      add: () => ({ nodes: [...nodes, name], places, edges }),
      remove: () => ({
        nodes: nodes.filter((node) => node !== variable),
        places: places.filter(([node]) => node !== variable),
        edges: edges.filter(({ from, to }) => from !== variable && to !== variable),
      }),
      rename: () => ({
        nodes: nodes.map(renamed),
        places: places.map(([node, position]) => [renamed(node), position]),
        edges: edges.map((edge) => arrow(renamed(edge.from), renamed(edge.to), edge.kind)),
      }),
      place: () => ({ nodes, edges, places: [...places.filter(([node]) => node !== variable), [variable, at]] }),
      tidy: () => ({ nodes, edges, places: [] }),
      role: () => ({ nodes, edges, places }),
      adjust: () => ({ nodes, edges, places }),
    }[kind]();
  }

  function gestureOf({ kind, first, second, edge, pick, role }, { edges }) {
    const existing = edges[pick % edges.length] ?? arrow(first, second, edge);
    const own = {
      link: { arrow: arrow(first, second, edge) },
      add: { name: first },
      rename: { variable: first, name: second },
      place: { variable: first, at: [(pick % 100) / 10, -(pick % 7) - 1] },
      role: { variable: first, role },
      remove: { variable: first },
      adjust: { variable: first },
      tidy: {},
    }[kind];
    return { kind, estimate: 'effect', ...(own ?? { arrow: existing }) };
  }

  const graphOf = ({ variables, edges, places }) => ({
    nodes: [...variables.keys()],
    edges: edges.map(({ from, to, kind }) => ({ from, to, kind })),
    places: Array.from(places, ([node, { position }]) => [node, position.value]),
  });
  const sorted = ({ nodes, edges, places }) =>
    [nodes, edges.map(keyOf), places.map(String)].map((own) => own.toSorted());
  const notesIn = (text) => [...new Set(text.match(/note\d+\./g))].sort();

  test('give text that parses to the graph that was drawn, with its comments', () => {
    let made = 0;
    const models = fc.tuple(fc.array(chain, { maxLength: 3 }), gaps, fc.constantFrom('\n', '\r\n'));
    fc.assert(
      fc.property(models, fc.array(gesture, { minLength: 4, maxLength: 10 }), (parts, gestures) => {
        let text = write(...parts);
        const notes = notesIn(text);
        let graph = graphOf(analyse(text).model);
        for (const own of gestures.map((raw) => () => gestureOf(raw, graph))) {
          const next = own();
          const expected = drawn(graph, next);
          try {
            text = after(text, next);
          } catch (error) {
            if (!(error instanceof InputError)) throw error;
            if (expected)
              expect(error.message).toMatch(/^The estimate|^Set a treatment|be adjusted for|keeps its role/);
            continue;
          }
          made++;
          const { model, findings } = analyse(text);
          expect(findings.filter(({ code }) => ['syntax', 'unknown-name', 'duplicate-name'].includes(code))).toEqual(
            [],
          );
          expect(sorted(graphOf(model))).toEqual(sorted((graph = expected)));
          if (next.kind === 'role') expect(model.variables.get(next.variable).role).toBe(next.role);
          expect(notesIn(text)).toEqual(notes);
          if (text.includes('\r\n')) expect(text).not.toMatch(/(?<!\r)\n/);
        }
      }),
      { seed: 20, numRuns: 250 },
    );
    expect(made).toBeGreaterThan(800);
  });
});
