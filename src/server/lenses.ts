import type { CodeLens } from 'vscode-languageserver/node.js';
import { commands, type PastRun } from '../protocol/server.js';
import type { OpenModel } from './workspace.js';

function describeLast({ results, stale }: PastRun): string {
  const result = results.find(({ isBaseline }) => !isBaseline) ?? results[0];
  return `Last: ${result.brief} by ${result.label}${stale ? `, before the ${stale} changed` : ''}`;
}

export function codeLenses(open: OpenModel, past: PastRun[]): CodeLens[] {
  const { uri } = open.document;
  const { estimates } = open.analysis;
  return estimates.flatMap(({ name, span }, index) => {
    const range = open.rangeOf({ start: span.start, end: span.start });
    const lens = (title: string, command: string, ...rest: string[]): CodeLens => ({
      range,
      command: { title, command, arguments: [uri, ...rest] },
    });
    const last = past.find(({ estimate }) => estimate === name);
    return [
      lens('Run', commands.runEstimate, name),
      ...(index === 0 && estimates.length > 1 ? [lens('Run all', commands.runAll)] : []),
      lens('Rehearse', commands.rehearse, name),
      lens('Show graph', commands.showGraph, name),
      ...(last ? [lens(describeLast(last), commands.showGraph, name)] : []),
    ];
  });
}
