grammar Causeway

// A keyword that is not reserved reaches the parser as a keyword only where it starts a statement
// or a clause, and as an ID anywhere else: see syntax/lexer.ts.

entry SourceFile:
    statements+=Statement*;

Statement:
    Title | Data | Declaration | Equation | EdgeChain | Place | Estimate;

Title:
    'model' title=ID;

Data:
    'data' (path=STRING | source=ID) Options?;

fragment Options:
    '(' (options+=Option (',' options+=Option)*)? ')';

Option:
    key=ID ':' (value=Constant | word=ID | word='none');

Declaration:
    role=('variable' | 'latent' | 'treatment' | 'outcome' | 'dose')
    variables+=Variable (',' variables+=Variable)*
    (':' type=ID size=Size?)?
    range=Range?
    ('of' doseOf=[Variable:ID])?
    binding=Binding?
    static?='static'?
    Options?;

Size:
    '(' height=NUMBER ',' width=NUMBER ')';

Range:
    'in' '[' low=Constant ',' high=Constant ']';

Variable:
    name=ID;

Binding:
    'from' (first=STRING ('..' last=STRING)? | '(' computation=Expression ')');

Equation:
    target=[Variable:ID] ':=' value=Expression;

EdgeChain:
    lists+=EndList (arrows+=('->' | '<->') lists+=EndList)+;

EndList:
    members+=End (',' members+=End)*;

End:
    variable=[Variable:ID] lag=Lag?;

Lag:
    '[' steps=Constant ']';

Place:
    'place' node=End 'at' x=Constant ',' y=Constant;

NameList:
    members+=[Variable:ID] (',' members+=[Variable:ID])*;

Estimate:
    'estimate' name=ID ':' estimand=ID 'of' treatments=NameList 'on' outcomes=NameList
    ('{' clauses+=Clause* '}')?;

Clause:
    Adjust | Through | Instrument | Compare | At | Where | By | Scale | Cost | Prefer | Using | Check | Seed | Accept | Plan | Horizon | After | Unit;

Adjust:
    'adjust' (none?='none' | terms+=Term (',' terms+=Term)*);

Term:
    factors+=Factor ('*' factors+=Factor)*;

Factor:
    (callee=ID '(' variable=[Variable:ID] (',' knots=NUMBER)? ')' | variable=[Variable:ID] lag=Lag?) ('^' power=NUMBER)?;

Compare:
    'compare' treated+=Constant (',' treated+=Constant)* 'vs' control+=Constant (',' control+=Constant)*;

Through:
    'through' names=NameList;

Instrument:
    'instrument' names=NameList;

At:
    'at' values+=Constant (',' values+=Constant)*;

Accept:
    'accept' code=Code reason=STRING;

Code returns string:
    (ID | 'not') ('-' ID)*;

Where:
    'where' condition=Expression;

By:
    'by' names=NameList;

Scale:
    'scale' kind=ID;

Cost:
    'cost' value=Constant;

Prefer:
    'prefer' direction=ID;

Using:
    'using' estimators+=Estimator (',' estimators+=Estimator)*;

Check:
    'check' checks+=Estimator (',' checks+=Estimator)*;

Estimator:
    method=ID Options?;

Seed:
    'seed' value=NUMBER;

Plan:
    'plan' title=ID ':' settings+=Setting (',' settings+=Setting)*;

Setting:
    variable=[Variable:ID] '=' (values+=Constant | '[' values+=Constant (',' values+=Constant)* ']');

Horizon:
    'horizon' value=NUMBER;

After:
    'after' value=NUMBER;

Unit:
    'unit' value=Constant;

Constant:
    negative?='-'? number=NUMBER | text=STRING | truth=('true' | 'false');

Conditional infers Expression:
    {infer Conditional}
    'if' condition=Expression 'then' consequent=Expression 'else' alternative=Expression;

Expression:
    Conjunction ({infer Binary.left=current} operator='or' right=Conjunction)*;

Conjunction infers Expression:
    Negation ({infer Binary.left=current} operator='and' right=Negation)*;

Negation infers Expression:
    {infer Unary} operator='not' operand=Negation | Comparison;

Comparison infers Expression:
    Sum ({infer Binary.left=current} operator=('==' | '!=' | '<' | '<=' | '>' | '>=') right=Sum)?;

Sum infers Expression:
    Product ({infer Binary.left=current} operator=('+' | '-') right=Product)*;

Product infers Expression:
    Signed ({infer Binary.left=current} operator=('*' | '/') right=Signed)*;

Signed infers Expression:
    {infer Unary} operator='-' operand=Signed | Power;

Power infers Expression:
    Primary ({infer Binary.left=current} operator='^' right=Signed)?;

Primary infers Expression:
    {infer Group} '(' inner=Expression ')'
    | Conditional
    | {infer Call} callee=ID '(' (inputs+=Expression (',' inputs+=Expression)*)? ')'
    | {infer Mention} variable=[Variable:ID] lag=Lag?
    | {infer Constant} (number=NUMBER | text=STRING | truth=('true' | 'false'));

hidden terminal WS: /\s+/;
hidden terminal ML_COMMENT: /\/\*[\s\S]*?\*\//;
hidden terminal SL_COMMENT: /\/\/[^\n\r]*/;

terminal NUMBER returns number: /([0-9]+(\.[0-9]+)?|\.[0-9]+)([eE][+-]?[0-9]+)?/;
terminal STRING: /"(\\[^\n\r]|[^"\\\n\r])*"/;
// The lexer widens this to Unicode identifiers, which this notation cannot express.
terminal ID: /[A-Za-z_]\w*|`[^`\n\r]+`/;
