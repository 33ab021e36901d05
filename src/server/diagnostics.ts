import { unwatchFile, watchFile } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { DiagnosticSeverity, type Connection, type Diagnostic } from 'vscode-languageserver/node.js';
import { dataFileOf } from '../cohort/location.js';
import type { ImplicationReport } from '../graph/implications.js';
import type { DataFacts } from '../model/facts.js';
import { isError, messageOf, type Finding } from '../model/finding.js';
import { linkTo } from './code-links.js';
import { Runner } from './runner/client.js';
import type { OpenModel, Workspace } from './workspace.js';

/** Milliseconds of quiet typing before the data are checked. */
const debounce = 300;
/** Polling sees a file that is replaced, that does not exist yet, or that is outside the workspace. */
const pollInterval = 500;

interface DataCheck {
  /** The text that the findings' spans refer to. */
  text: string;
  findings: Finding[];
  /** Those of the last check that could read the data. */
  facts?: DataFacts;
  implications?: ImplicationReport[];
  controller: AbortController;
}

export function diagnosticOf(model: OpenModel, finding: Finding): Diagnostic {
  const { code, message, span } = finding;
  const severity = isError(finding) ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning;
  return {
    code,
    codeDescription: { href: linkTo(code) },
    message,
    severity,
    range: model.rangeOf(span),
    source: 'causeway',
  };
}

/** Publishes the graph's diagnostics on each edit, and the data's when a runner process has them. */
export class Diagnostics {
  private readonly checks = new Map<string, DataCheck>();
  private readonly watched = new Map<string, { path: string; listener: () => void }>();
  private readonly runner = new Runner();

  constructor(
    private readonly connection: Connection,
    private readonly workspace: Workspace,
    private readonly onChecked: (hasNewData: boolean) => void,
  ) {}

  findingsOf(model: OpenModel): Finding[] {
    return [...model.analysis.findings, ...(this.checks.get(model.document.uri)?.findings ?? [])];
  }

  factsOf(model: OpenModel): DataFacts | undefined {
    return this.checks.get(model.document.uri)?.facts;
  }

  /** Those of the last check, whose graph may have been another. */
  implicationsOf(model: OpenModel): ImplicationReport[] {
    return this.checks.get(model.document.uri)?.implications ?? [];
  }

  /** Call when a document has opened, changed or closed. */
  refresh(uri: string): void {
    const model = this.workspace.model(uri);
    const previous = this.checks.get(uri);
    previous?.controller.abort();
    this.checks.delete(uri);
    this.watch(
      uri,
      this.workspace.trusted && model?.path
        ? dataFileOf(model.analysis.model, { modelPath: model.path })?.path
        : undefined,
    );
    if (!model) {
      void this.connection.sendDiagnostics({ uri, diagnostics: [] });
      return;
    }
    const { text, data } = model.analysis.model;
    if (this.workspace.trusted && data && (data.isSimulated || model.path !== undefined)) {
      const check = {
        text,
        findings: previous ? carriedOver(previous, text) : [],
        facts: previous?.facts,
        implications: previous?.implications,
        controller: new AbortController(),
      };
      this.checks.set(uri, check);
      void this.checkData(model, model.path ?? '', check);
    }
    this.publish(model);
  }

  private watch(uri: string, path: string | undefined): void {
    const current = this.watched.get(uri);
    if (current?.path === path) return;
    if (current) unwatchFile(current.path, current.listener);
    this.watched.delete(uri);
    if (path === undefined || path.includes('\0')) return;
    const listener = (): void => this.refresh(uri);
    watchFile(path, { interval: pollInterval, persistent: false }, listener);
    this.watched.set(uri, { path, listener });
  }

  private async checkData(model: OpenModel, modelPath: string, check: DataCheck): Promise<void> {
    const { signal } = check.controller;
    const { analysis } = model;
    try {
      await setTimeout(debounce, undefined, { signal });
      const {
        findings,
        facts = check.facts,
        implications,
      } = await this.runner.submit({ kind: 'check', analysis, request: { modelPath } }, { signal });
      const isNew = facts?.sha256 !== check.facts?.sha256;
      Object.assign(check, { findings, facts, implications });
      this.onChecked(isNew);
    } catch (error) {
      const span = analysis.model.data?.span ?? { start: 0, end: 0 };
      check.findings = [{ code: 'run-failed', message: `The data were not checked. ${messageOf(error)}`, span }];
    }
    if (!signal.aborted) this.publish(model);
  }

  private publish(model: OpenModel): void {
    const { uri, version } = model.document;
    void this.connection.sendDiagnostics({
      uri,
      version,
      diagnostics: this.findingsOf(model).map((finding) => diagnosticOf(model, finding)),
    });
  }
}

/** Keeps the last findings outside the edited stretch, without their fixes, so that they do not blink with each key. */
function carriedOver({ text: before, findings }: DataCheck, after: string): Finding[] {
  if (before === after) return findings;
  const shorter = Math.min(before.length, after.length);
  let [prefix, suffix] = [0, 0];
  while (prefix < shorter && before[prefix] === after[prefix]) prefix++;
  while (suffix < shorter - prefix && before.at(-1 - suffix) === after.at(-1 - suffix)) suffix++;
  return findings.flatMap(({ span, ...finding }) => {
    if (span.end > prefix && span.start < before.length - suffix) return [];
    const shift = span.end <= prefix ? 0 : after.length - before.length;
    return [{ ...finding, fixes: [], span: { start: span.start + shift, end: span.end + shift } }];
  });
}
