package table

import (
	"regexp"
	"strconv"
	"strings"

	"ibp/internal/format/infix"
)

// Statements have no end mark of their own, so our files say how many they hold.
const formHeader = "* Written by ibp: %d statements. Declare the symbols, and as CFunctions the integrals, num and den.\n"

var formCount = regexp.MustCompile(`^\* Written by ibp: (\d+) statements`)

// readFORM reads id and Fill statements as rules, and Local ones as values.
func (r *reader) readFORM() {
	r.use(infix.StarComments|infix.BracketedNames, "(", ")")
	promise := formCount.FindStringSubmatch(r.Text)
	if promise != nil {
		r.notation.origin = ourFORM
	}
	// Kira ends even an empty table with a semicolon.
	isEmpty := strings.TrimSpace(r.Text) == "" || r.Accept(";")
	for !r.AtEnd() {
		start := r.At
		switch strings.ToLower(r.Name()) {
		case "id", "identify", "fill":
			left := kept(r.integral(r.Name())).Expr()
			r.Expect("=")
			r.addRule(start, left, r.sum())
		case "l", "local":
			r.readExpression()
		default:
			r.At = start
			r.Expected("id or Fill")
		}
		r.Expect(";")
	}
	if count := r.entries(); promise != nil && promise[1] != strconv.Itoa(count) {
		r.Fail(len(r.Text), "the first line announces %s statements, but there are %d: is the file cut short?", promise[1], count)
	} else if promise == nil && count == 0 && !isEmpty {
		r.Expected("id or Fill")
	}
	if promise != nil {
		r.nestByComment(strings.Index(r.Text, nestingComment))
	}
}

// readExpression reads name = sum as a value. Later ones may use the name.
func (r *reader) readExpression() string {
	at := r.Next()
	name := r.Name()
	r.Expect("=")
	x := r.sum()
	r.Values = append(r.Values, x)
	r.define(at, name, x)
	return name
}
