package lang

import (
	"cmp"
	"math/big"
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"

	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
)

// lowering folds the parse tree of a statement into a syntax tree, and makes the checks that the
// grammar leaves open. It keeps the first error; the tree is then of no use.
type lowering struct {
	source *Source
	inFunc bool
	inLoop bool
	powers int // the exponents that are open
	err    *Error
}

func (l *lowering) pos(p lexer.Position) Pos { return Pos{l.source, p.Offset} }

func (l *lowering) fail(err *Error) {
	if l.err == nil {
		l.err = err
	}
}

func (l *lowering) statement(s *statement) Stmt {
	at := l.pos(s.Pos)
	switch {
	case s.Help != nil:
		topic := &String{l.pos(s.Help.Topic.Pos), unquoted(s.Help.Topic.Value)}
		return &Show{at, &Call{Pos: at, Callee: &Name{at, "help"}, Args: []Expr{topic}}}
	case s.Import != nil:
		return &Import{at, unquoted(*s.Import)}
	case s.Symbols != nil:
		return &Symbols{at, l.names(s.Symbols)}
	case s.Functions != nil:
		return &Functions{at, l.names(&s.Functions.Names), l.expression(s.Functions.Like)}
	case s.Family != nil:
		return l.family(at, s.Family)
	case s.Func != nil:
		return l.function(at, s.Func)
	case s.Return != nil:
		if !l.inFunc {
			l.fail(Errorf(at, "return outside a func"))
		}
		return &Return{at, l.expression(s.Return.Value)}
	case s.For != nil:
		return &For{at, l.name(s.For.Name), l.expression(&s.For.Items), l.loopBody(s.For.Body)}
	case s.While != nil:
		return &While{at, l.expression(&s.While.Condition), l.loopBody(s.While.Body)}
	case s.If != nil:
		return l.conditional(at, s.If)
	case s.Print != nil:
		return &Print{at, l.expressions(withoutParentheses(s.Print.Items))}
	case s.Assert != nil:
		return &Assert{at, l.expression(s.Assert.Condition), l.expression(s.Assert.Message)}
	case s.Binding.Value != nil:
		return l.assign(at, s.Binding)
	}
	x := l.expression(s.Binding.Left)
	if name, isName := x.(*Name); isName && l.inLoop && (name.Text == "break" || name.Text == "continue") {
		return &Jump{at, name}
	}
	return &Show{at, x}
}

func (l *lowering) loopBody(b block) []Stmt {
	outer := l.inLoop
	l.inLoop = true
	defer func() { l.inLoop = outer }()
	return l.block(b)
}

func (l *lowering) name(n name) *Name { return &Name{l.pos(n.Token.Pos), n.Token.Value} }

func (l *lowering) names(n *names) []*Name { return lists.Map(n.List, l.name) }

func (l *lowering) block(b block) []Stmt { return lists.Map(b.Statements, l.statement) }

func (l *lowering) assign(at Pos, b *optionalValue) Stmt {
	s := &Assign{Pos: at, Value: l.expression(b.Value)}
	for target := l.expression(b.Left); s.Name == nil; {
		switch t := target.(type) {
		case *Name:
			s.Name = t
		case *Index:
			target, s.Indices = t.X, slices.Concat(t.Indices, s.Indices)
		case *Call:
			l.fail(Errorf(at, "only a name can be bound").WithFix("define a function as %s; write a rule with ->", usage["func"]))
			return s
		default:
			l.fail(Errorf(at, "only a name can be bound").WithFix("compare with ==, and write a rule with ->"))
			return s
		}
	}
	return s
}

func (l *lowering) family(at Pos, f *family) Stmt {
	if f.Value != nil {
		return &NameFamily{at, l.name(f.Name), l.expression(f.Value)}
	}
	s := &Family{Pos: at, Name: l.name(f.Name)}
	for _, entry := range f.Entries {
		switch {
		case entry.Loops != nil:
			s.Loops = append(s.Loops, l.names(entry.Loops)...)
		case entry.Externals != nil:
			s.Externals = append(s.Externals, l.names(entry.Externals)...)
		case entry.Lines != nil && s.Lines != nil:
			l.fail(Errorf(l.pos(entry.Pos), "the lines are given twice"))
		case entry.Lines != nil:
			s.Lines = l.expression(entry.Lines)
		default:
			s.Equations = append(s.Equations, Equation{l.pos(entry.Pos), l.expression(entry.Left), l.expression(entry.Right)})
		}
	}
	return s
}

func (l *lowering) function(at Pos, f *function) Stmt {
	s := &Func{Pos: at, Name: l.name(f.Name)}
	seen := map[string]bool{}
	for _, p := range f.Params {
		name := l.name(p.Name)
		if seen[name.Text] {
			l.fail(Errorf(name, "two parameters are called %s", name.Text))
		}
		seen[name.Text] = true
		s.Params = append(s.Params, Param{name, l.expression(p.Default)})
	}
	inFunc, inLoop := l.inFunc, l.inLoop
	l.inFunc, l.inLoop = true, false
	s.Body = l.block(f.Body)
	l.inFunc, l.inLoop = inFunc, inLoop
	return s
}

func (l *lowering) conditional(at Pos, c *conditional) Stmt {
	s := &If{at, []Branch{{l.expression(&c.Condition), l.block(c.Body)}}}
	for _, other := range c.Others {
		if s.Branches[len(s.Branches)-1].Condition == nil {
			l.fail(Errorf(l.pos(other.Pos), "this else follows another else"))
		}
		s.Branches = append(s.Branches, Branch{l.expression(other.Condition), l.block(other.Body)})
	}
	return s
}

// withoutParentheses reads print(a, b) as print a, b.
func withoutParentheses(items []*expression) []*expression {
	if len(items) == 1 && items[0].Rest == nil {
		if o := items[0].First; o.Group != nil && len(o.Prefixes) == 0 && o.Suffixes == nil {
			return o.Group.Items
		}
	}
	return items
}

// expression gives nil for an optional expression that is absent.
func (l *lowering) expression(e *expression) Expr {
	if e == nil {
		return nil
	}
	g := grouping{l, e.First, e.First.Prefixes, e.Rest}
	return g.level(levelOr)
}

func (l *lowering) expressions(list []*expression) []Expr { return lists.Map(list, l.expression) }

func (l *lowering) operand(o *operand) Expr {
	x := l.primary(o)
	if len(o.Suffixes) > limit.Nesting {
		l.fail(Errorf(x, "more than %d calls, indices and fields in a row", limit.Nesting))
		return x
	}
	for _, s := range o.Suffixes {
		switch at := x.Position(); {
		case s.Call != nil:
			x = l.call(x, s.Call)
		case s.Indices != nil:
			x = &Index{at, x, l.expressions(s.Indices)}
		case s.Field != nil:
			x = &Dot{at, x, l.name(*s.Field)}
		default:
			x = &Dot{at, x, l.expression(s.Product)}
		}
	}
	return x
}

func (l *lowering) primary(o *operand) Expr {
	switch {
	case o.Group != nil:
		if len(o.Group.Items) > 1 {
			l.fail(Errorf(l.pos(o.Group.Pos), "these parentheses multiply, so they cannot hold commas").
				WithFix("in a call the ( touches a name or a ], as in f(1,1,1); lists are written [a, b]"))
		}
		return l.expression(o.Group.Items[0])
	case o.List != nil:
		return &List{l.pos(o.List.Pos), l.expressions(o.List.Items)}
	case o.Command != nil:
		return l.command(l.pos(o.Command.Pos), o.Command)
	}
	switch at, text := l.pos(o.Token.Pos), o.Token.Value; o.Token.Type {
	case lexer.TokenType(KindNumber):
		return l.number(at, text)
	case lexer.TokenType(KindString):
		return &String{at, unquoted(text)}
	case typeBoolean:
		return &Bool{at, text == "true"}
	default:
		return &Name{at, text}
	}
}

func (l *lowering) number(at Pos, text string) Expr {
	if len(text) > limit.Digits {
		l.fail(Errorf(at, "this number has more than %d digits", limit.Digits))
		return &Number{Pos: at}
	}
	whole, fraction, _ := strings.Cut(text, ".")
	digits, _ := new(big.Int).SetString(whole+fraction, 10) // the scanner lets only digits through
	scale := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(len(fraction))), nil)
	return &Number{at, new(big.Rat).SetFrac(digits, scale)}
}

// unquoted undoes the mark that layout puts on strings.
func unquoted(text string) string { return strings.TrimPrefix(text, `"`) }

func (l *lowering) call(callee Expr, args *arguments) Expr {
	c := &Call{Pos: callee.Position(), Callee: callee}
	for _, arg := range args.List {
		left := l.expression(arg.Left)
		name, isName := left.(*Name)
		switch {
		case arg.Value == nil && c.Named != nil:
			l.fail(Errorf(left, "a plain argument cannot follow a named one"))
		case arg.Value == nil:
			c.Args = append(c.Args, left)
		case !isName:
			l.fail(Errorf(left, "a named argument needs a name before the =").WithFix("compare with ==, and write a rule with ->"))
		default:
			c.Named = append(c.Named, NamedArg{name, l.expression(arg.Value)})
		}
	}
	return c
}

func (l *lowering) command(at Pos, c *command) Expr {
	switch {
	case c.Rules != nil:
		return &Substitute{at, l.expression(c.Rules), l.expression(c.In)}
	case c.Truncated != nil:
		return &Truncate{at, l.expression(c.Truncated), l.expression(c.At)}
	}
	equations, hard := l.expression(c.Equations), l.expression(c.Hard)
	if name, ok := equations.(*Name); ok && (name.Text == "lambda" || name.Text == "λ") {
		return &SolveLambda{at, l.expression(c.For), hard}
	}
	if hard != nil {
		l.fail(Errorf(hard, "only solve lambda takes hard lines"))
	}
	return &Solve{at, equations, l.expression(c.For)}
}

// The levels of precedence, the loosest first.
const (
	levelOr = iota + 1
	levelAnd
	levelNot
	levelComparison
	levelRule
	levelRange
	levelSum
	levelProduct
	levelSign
	levelPower
)

// precedence has the level of each infix operator. Juxtaposition is the empty one.
var precedence = map[string]int{
	"or": levelOr, "and": levelAnd,
	"==": levelComparison, "!=": levelComparison, "<": levelComparison, "<=": levelComparison, ">": levelComparison, ">=": levelComparison,
	"->": levelRule, "..": levelRange, "+": levelSum, "-": levelSum,
	"*": levelProduct, "/": levelProduct, "": levelProduct, "^": levelPower,
}

// grouping reads a flat expression from left to right.
type grouping struct {
	*lowering
	current  *operand
	prefixes []lexer.Token // those of current that are not yet read
	rest     []*link
}

// next steps over the operator ahead if it has that level.
func (g *grouping) next(level int) (at Pos, op string, ok bool) {
	if len(g.rest) == 0 || precedence[g.rest[0].Op] != level {
		return Pos{}, "", false
	}
	ahead := g.rest[0]
	g.current, g.prefixes, g.rest = ahead.Operand, ahead.Operand.Prefixes, g.rest[1:]
	return g.pos(ahead.Pos), cmp.Or(ahead.Op, "*"), true
}

// level reads as much as has no operator looser than that.
func (g *grouping) level(level int) Expr {
	switch level {
	case levelNot, levelSign:
		return g.prefixed(level)
	case levelComparison, levelRule, levelRange:
		return g.pair(level)
	case levelPower:
		return g.power()
	}
	first := g.level(level + 1)
	var links []Link
	for at, op, ok := g.next(level); ok; at, op, ok = g.next(level) {
		links = append(links, Link{at, op, g.level(level + 1)})
	}
	if links == nil {
		return first
	}
	return &Chain{first.Position(), first, links}
}

func (g *grouping) pair(level int) Expr {
	left := g.level(level + 1)
	at, op, ok := g.next(level)
	if !ok {
		return left
	}
	pair := &Binary{at, op, left, g.level(level + 1)}
	if at, again, ok := g.next(level); ok {
		e := Errorf(at, "%s cannot follow %s", again, op)
		if level == levelComparison {
			e.Fix = "join comparisons with and"
		}
		g.fail(e)
	}
	return pair
}

// prefixed reads a run of signs or of nots, of which only the parity matters.
func (g *grouping) prefixed(level int) Expr {
	count := slices.IndexFunc(g.prefixes, func(t lexer.Token) bool { return (t.Value == "not") != (level == levelNot) })
	if count < 0 {
		count = len(g.prefixes)
	}
	run := g.prefixes[:count]
	g.prefixes = g.prefixes[count:]
	x := g.level(level + 1)
	if count == 0 {
		return x
	}
	at, negated := g.pos(run[0].Pos), false
	for _, t := range run {
		negated = negated != (t.Value != "+")
	}
	switch {
	case level == levelNot && negated:
		return &Unary{at, "not", x}
	case level == levelNot:
		return &Unary{at, "not", &Unary{at, "not", x}}
	case negated:
		return &Unary{at, "-", x}
	}
	return &Unary{at, "+", x}
}

// power groups from the right: a^-b^c is a^(-(b^c)).
func (g *grouping) power() Expr {
	if len(g.prefixes) > 0 {
		g.fail(Errorf(g.pos(g.prefixes[0].Pos), "not is looser than the operator before it").WithFix("put it in parentheses: (not x)"))
	}
	base := g.operand(g.current)
	at, op, ok := g.next(levelPower)
	if !ok {
		return base
	}
	if g.powers == limit.Nesting {
		g.fail(Errorf(at, "more than %d powers in a row", limit.Nesting))
		return base
	}
	g.powers++
	exponent := g.level(levelSign)
	g.powers--
	return &Binary{at, op, base, exponent}
}
