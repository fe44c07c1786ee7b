package lang

import (
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// The grammar is left-factored and needs no lookahead, so an error is found at the token that
// causes it. Operators are repetitions, so only brackets and commands make it recurse.
// The names of these types are the names of the rules in grammar.ebnf.
var parser = sync.OnceValue(func() *participle.Parser[statement] {
	return participle.MustBuild[statement](participle.Lexer(tokenTypes{}), participle.UseLookahead(0))
})

type statement struct {
	Pos       lexer.Position
	Binding   *optionalValue `parser:"  @@"`
	Help      *help          `parser:"| @@"`
	Import    *string        `parser:"| 'import' @String"`
	Symbols   *names         `parser:"| 'symbols' @@"`
	Functions *functions     `parser:"| @@"`
	Family    *family        `parser:"| @@"`
	Func      *function      `parser:"| @@"`
	Return    *result        `parser:"| @@"`
	For       *loop          `parser:"| @@"`
	While     *repetition    `parser:"| @@"`
	If        *conditional   `parser:"| @@"`
	Print     *printing      `parser:"| @@"`
	Assert    *assertion     `parser:"| @@"`
}

type assertion struct {
	Condition *expression `parser:"'assert' @@"`
	Message   *expression `parser:"(',' @@)?"`
}

type help struct {
	Topic lexer.Token `parser:"Help @String"`
}

type names struct {
	List []name `parser:"@@ (',' @@)*"`
}

type name struct {
	Token lexer.Token `parser:"@Name"`
}

type functions struct {
	Names names       `parser:"'functions' @@"`
	Like  *expression `parser:"('like' @@)?"`
}

type family struct {
	Name    name          `parser:"'family' @@"`
	Value   *expression   `parser:"( '=' @@"`
	Entries []familyEntry `parser:"| '{' (@@ (End @@)*)? '}' )"`
}

type familyEntry struct {
	Pos       lexer.Position
	Loops     *names      `parser:"  'loops' @@"`
	Externals *names      `parser:"| 'externals' @@"`
	Lines     *expression `parser:"| 'lines' @@"`
	Left      *expression `parser:"| @@ '='"`
	Right     *expression `parser:"  @@"`
}

type function struct {
	Name   name        `parser:"'func' @@"`
	Params []parameter `parser:"'(' (@@ (',' @@)*)? ')'"`
	Body   block       `parser:"@@"`
}

type parameter struct {
	Name    name        `parser:"@@"`
	Default *expression `parser:"('=' @@)?"`
}

type result struct {
	Value *expression `parser:"'return' @@?"`
}

type loop struct {
	Name  name       `parser:"'for' @@"`
	Items expression `parser:"'in' @@"`
	Body  block      `parser:"@@"`
}

type repetition struct {
	Condition expression `parser:"While @@"`
	Body      block      `parser:"@@"`
}

type conditional struct {
	Condition expression    `parser:"'if' @@"`
	Body      block         `parser:"@@"`
	Others    []alternative `parser:"@@*"`
}

type alternative struct {
	Pos       lexer.Position
	Condition *expression `parser:"'else' ('if' @@)?"`
	Body      block       `parser:"@@"`
}

type printing struct {
	Items []*expression `parser:"'print' (@@ (',' @@)*)?"`
}

type block struct {
	Statements []*statement `parser:"'{' (@@ (End @@)*)? '}'"`
}

// optionalValue is a bare expression or a binding, and in a call a plain or a named argument.
type optionalValue struct {
	Left  *expression `parser:"@@"`
	Value *expression `parser:"('=' @@)?"`
}

// An expression is flat, and lower.go groups it. A rule for each level of precedence would make
// participle several times slower.
type expression struct {
	First *operand `parser:"@@"`
	Rest  []*link  `parser:"@@*"`
}

type link struct {
	Pos     lexer.Position
	Op      string   `parser:"@Infix?"`
	Operand *operand `parser:"@@"`
}

type operand struct {
	Prefixes []lexer.Token `parser:"@(Prefix*)"`
	Token    lexer.Token   `parser:"( @(Number | Name | Shift | String | Boolean)"`
	Group    *group        `parser:"| @@"`
	List     *list         `parser:"| @@"`
	Command  *command      `parser:"| @@ )"`
	Suffixes []*suffix     `parser:"@@*"`
}

// A group takes commas only to explain them, or to let print(a, b) work.
type group struct {
	Pos   lexer.Position
	Items []*expression `parser:"'(' @@ (',' @@)* ')'"`
}

type list struct {
	Pos   lexer.Position
	Items []*expression `parser:"'[' (@@ (',' @@)*)? ']'"`
}

type suffix struct {
	Call    *arguments    `parser:"  @@"`
	Indices []*expression `parser:"| Index @@ (',' @@)* ']'"`
	Field   *name         `parser:"| '.' ( @@"`
	Product *expression   `parser:"      | '(' @@ ')' )"`
}

type arguments struct {
	List []*optionalValue `parser:"Call (@@ (',' @@)*)? ')'"`
}

// A command's last expression reaches as far as it can, which makes commands the loosest operators.
type command struct {
	Pos       lexer.Position
	Rules     *expression `parser:"  'substitute' @@"`
	In        *expression `parser:"  'in' @@"`
	Equations *expression `parser:"| 'solve' @@"`
	For       *expression `parser:"  'for' @@"`
	Hard      *expression `parser:"  ('hard' @@)?"`
	Truncated *expression `parser:"| 'truncate' @@"`
	At        *expression `parser:"  'at' @@"`
}
