package table

import (
	"fmt"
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

// What FORM writes around the expressions that it prints.
var (
	startOfLog = regexp.MustCompile(`^(?:(?:T|Par)?FORM \d|W?Time = +\d)`)
	statistics = regexp.MustCompile(`^(?:W?Time = +[\d.]+ sec.*|.*(?:Terms (?:in output|in thread|left|active)|Bytes used) +=.*|Thread +\d+ reporting|.*sec out of .* sec)\s*$`)
	opensCall  = regexp.MustCompile(`[\pL\d][(\[]`)
)

// echoIndent starts the lines of a log that repeat the program. An expression's name has one blank less.
const echoIndent = "    "

// isPrinted reports whether a text starts with a name that is equated to anything but a list.
func isPrinted(start string) bool {
	probe := infix.Scanner{Text: start, Syntax: infix.NestedComments | infix.BracketedNames}
	return probe.AtName() && probe.Name() != "" && probe.Accept("=") && probe.Peek() != '{' && !probe.Accept("Dispatch[")
}

// readPrinted reads the output of FORM's Print, alone or within the log of a run. Each expression is a value.
func (r *reader) readPrinted() {
	r.use(infix.StarComments|infix.BracketedNames, "(", ")")
	hasBanner := strings.Contains(r.restOfLine(), "FORM ")
	if hasBanner {
		r.At += len(r.restOfLine())
	}
	finished, printed := false, map[string]bool{}
	for !r.AtEnd() {
		rest := r.restOfLine()
		isEcho := hasBanner && strings.HasPrefix(r.Text[strings.LastIndexByte(r.Text[:r.At], '\n')+1:], echoIndent)
		if isEcho || len(rest) < 200 && statistics.MatchString(rest) {
			finished, r.At = strings.Contains(rest, "sec out of"), r.At+len(rest)
			continue
		}
		if !isPrinted(r.Text[r.At:]) {
			r.Expected("an expression as FORM prints it, such as F = ...;")
			return
		}
		if len(printed) == 0 && strings.HasSuffix(opensCall.FindString(r.Text[r.At+strings.IndexByte(r.Text[r.At:], '='):]), "[") { // as with Format mathematica
			r.use(r.Syntax, "[", "]")
		}
		name := r.readExpression()
		r.Expect(";")
		if printed[name] {
			r.notes = append(r.notes, fmt.Sprintf("%s prints %s more than once, and each time gives a value", r.File, name))
		}
		printed[name] = true
	}
	if hasBanner && !finished {
		r.Fail(len(r.Text), "the log lacks FORM's last line, with the time of the run: is it cut short?")
	} else if len(printed) == 0 {
		r.Fail(0, "FORM has printed no expression here")
	}
}

func (r *reader) restOfLine() string {
	line, _, _ := strings.Cut(r.Text[min(r.Next(), len(r.Text)):], "\n")
	return line
}
