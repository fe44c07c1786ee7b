package lang

import (
	"cmp"
	"slices"

	"github.com/alecthomas/participle/v2/lexer"

	"ibp/internal/support/limit"
)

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
