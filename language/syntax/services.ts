import type { TokenType } from 'chevrotain';
import {
  createDefaultCoreModule,
  createDefaultSharedCoreModule,
  createLangiumParser,
  DefaultValueConverter,
  EmptyFileSystem,
  inject,
  LangiumParserErrorMessageProvider,
  type CstNode,
  type CstNodeBuilder,
  type GrammarAST,
  type LangiumParser,
  type LangiumCoreServices,
  type Module,
  type PartialLangiumCoreServices,
  type ValueType,
} from 'langium';
import { readName, readString } from '../../src/model/names.js';
import { CausewayGeneratedModule, CausewayGeneratedSharedModule } from '../generated/module.js';
import { ContextualLexer, WordTokenBuilder } from './lexer.js';

class NameConverter extends DefaultValueConverter {
  protected override runConverter(rule: GrammarAST.AbstractRule, input: string, node: CstNode): ValueType {
    if (rule.name === 'ID') return readName(input);
    return rule.name === 'STRING' ? readString(input) : super.runConverter(rule, input, node);
  }
}

/** Each parser error's message is the kinds of token that would have fitted, for `explain.ts` to put into words. */
class ExpectedKinds extends LangiumParserErrorMessageProvider {
  override buildMismatchTokenMessage({ expected }: { expected: TokenType }): string {
    return expected.name;
  }

  override buildNotAllInputParsedMessage(): string {
    return '';
  }

  override buildNoViableAltMessage({ expectedPathsPerAlt }: { expectedPathsPerAlt: TokenType[][][] }): string {
    return this.buildEarlyExitMessage({ expectedIterationPaths: expectedPathsPerAlt.flat() });
  }

  override buildEarlyExitMessage({ expectedIterationPaths }: { expectedIterationPaths: TokenType[][] }): string {
    return [...new Set(expectedIterationPaths.map((path) => path[0].name))].join(' ');
  }
}

/** Langium searches all earlier statements for a place to put each one's comments, which takes quadratic time. */
function parserWithoutComments(services: LangiumCoreServices): LangiumParser {
  const parser = createLangiumParser(services);
  (parser as unknown as { nodeBuilder: CstNodeBuilder }).nodeBuilder.addHiddenNodes = () => undefined;
  return parser;
}

const causewayModule: Module<LangiumCoreServices, PartialLangiumCoreServices> = {
  parser: {
    LangiumParser: parserWithoutComments,
    TokenBuilder: () => new WordTokenBuilder(),
    Lexer: (services) => new ContextualLexer(services),
    ValueConverter: () => new NameConverter(),
    ParserErrorMessageProvider: () => new ExpectedKinds(),
  },
};

const shared = inject(createDefaultSharedCoreModule(EmptyFileSystem), CausewayGeneratedSharedModule);

/** Langium builds each service when it is first used. */
export const services: LangiumCoreServices = inject(
  createDefaultCoreModule({ shared }),
  CausewayGeneratedModule,
  causewayModule,
);
