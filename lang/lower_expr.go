package lang

import (
	"math/big"
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"

	"ibp/internal/limit"
)

// expression gives nil for an optional expression that is absent.
func (l *lowering) expression(e *expression) Expr {
	if e == nil {
		return nil
	}
	return joined("or", mapped(e.Terms, func(c *conjunction) Expr {
		return joined("and", mapped(c.Terms, l.comparison))
	}))
}

func (l *lowering) expressions(list []*expression) []Expr { return mapped(list, l.expression) }

func joined(op string, terms []Expr) Expr {
	return chain(terms[0], mapped(terms[1:], func(x Expr) Link { return Link{x.Position(), op, x} }))
}

func chain(first Expr, links []Link) Expr {
	if len(links) == 0 {
		return first
	}
	return &Chain{first.Position(), first, links}
}

// prefixed applies a run of signs or nots, of which only the parity matters.
func prefixed(at Pos, ops []string, x Expr) Expr {
	if len(ops) == 0 {
		return x
	}
	if ops[0] == "not" {
		if len(ops)%2 == 0 {
			x = &Unary{at, "not", x}
		}
		return &Unary{at, "not", x}
	}
	if strings.Count(strings.Join(ops, ""), "-")%2 == 0 {
		return &Unary{at, "+", x}
	}
	return &Unary{at, "-", x}
}

// binary lowers left, or left op right where right is present.
func binary[T any](l *lowering, left *T, op lexer.Token, right *T, lower func(*T) Expr) Expr {
	if right == nil {
		return lower(left)
	}
	return &Binary{l.pos(op.Pos), op.Value, lower(left), lower(right)}
}

func (l *lowering) comparison(c *comparison) Expr {
	return prefixed(l.pos(c.Pos), c.Nots, binary(l, c.Left, c.Op, c.Right, l.rule))
}

func (l *lowering) rule(r *rule) Expr { return binary(l, r.Left, r.Op, r.Right, l.interval) }

func (l *lowering) interval(i *interval) Expr { return binary(l, i.Left, i.Op, i.Right, l.sum) }

func (l *lowering) sum(s *sum) Expr {
	return chain(l.product(s.First), mapped(s.Rest, func(t *term) Link {
		return Link{l.pos(t.Op.Pos), t.Op.Value, l.product(t.Product)}
	}))
}

func (l *lowering) product(p *product) Expr {
	return chain(prefixed(l.pos(p.Pos), p.Signs, l.power(p.First)), mapped(p.Rest, func(f *factor) Link {
		link := Link{l.pos(f.Pos), "*", prefixed(l.pos(f.Pos), f.Signs, l.power(f.Power))}
		if f.Op == "/" {
			link.Op = "/"
		}
		return link
	}))
}

// power folds from the right: a^-b^c is a^(-(b^c)).
func (l *lowering) power(p *power) Expr {
	x := l.operand(p.Base)
	if len(p.Exponents) == 0 || l.tooLong(x, len(p.Exponents), "powers") {
		return x
	}
	var tail *Binary
	raise := func(base Expr) Expr {
		if tail == nil {
			return base
		}
		tail.Left = base
		return tail
	}
	for _, e := range slices.Backward(p.Exponents) {
		at := l.pos(e.Pos)
		tail = &Binary{Pos: at, Op: "^", Right: prefixed(at, e.Signs, raise(l.operand(e.Operand)))}
	}
	return raise(x)
}

func (l *lowering) tooLong(at Node, count int, what string) bool {
	if count > limit.Nesting {
		l.fail(Errorf(at, "more than %d %s in a row", limit.Nesting, what))
	}
	return count > limit.Nesting
}

func (l *lowering) operand(o *operand) Expr {
	x := l.primary(o)
	if l.tooLong(x, len(o.Suffixes), "calls, indices and fields") {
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
	at := l.pos(o.Pos)
	switch {
	case o.Group != nil:
		if len(o.Group.Items) > 1 {
			l.fail(Errorf(at, "these parentheses multiply, so they cannot hold commas").
				WithFix("in a call the ( touches a name or a ], as in f(1,1,1); lists are written [a, b]"))
		}
		return l.expression(o.Group.Items[0])
	case o.List != nil:
		return &List{at, l.expressions(o.List.Items)}
	case o.Command != nil:
		return l.command(at, o.Command)
	}
	switch text := o.Token.Value; Kind(o.Token.Type) {
	case KindNumber:
		return l.number(at, text)
	case KindString:
		return &String{at, unquoted(text)}
	case KindKeyword:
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
