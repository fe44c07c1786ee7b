package lang

import (
	"context"

	"github.com/alecthomas/participle/v2/lexer"

	"ibp/internal/support/job"
)

// Parse reads a whole script. Its error is an *Error, or the cause with which ctx ended.
func Parse(ctx context.Context, source *Source) ([]Stmt, error) {
	// participle cannot be interrupted inside a statement, so the caller does not wait for it.
	return job.Await(ctx, func() ([]Stmt, error) { return parseScript(ctx, source) })
}

// parseScript parses one statement at a time, as a parse tree is many times larger than its syntax tree.
func parseScript(ctx context.Context, source *Source) ([]Stmt, error) {
	var script []Stmt
	current := &layout{source: source}
	flush := func(atEnd bool) error {
		stmt, err := parseStatement(current, atEnd)
		if err != nil {
			return err
		}
		script, current = append(script, stmt), &layout{source: source}
		return context.Cause(ctx)
	}
	for t := range Scan(source.Text) {
		if t.Kind == KindEnd {
			current.endLine(t)
		}
		if t.Kind == KindEnd || t.Kind == KindComment {
			continue
		}
		if current.ends(t) {
			if err := flush(false); err != nil {
				return nil, err
			}
		}
		if err := current.add(t); err != nil {
			return nil, withHabit(err, current.tokens)
		}
	}
	if len(current.tokens) > 0 {
		if err := flush(true); err != nil {
			return nil, err
		}
	}
	return script, nil
}

func parseStatement(l *layout, atEnd bool) (Stmt, *Error) {
	tokens := l.finish()
	unread := tokens
	stream, _ := lexer.Upgrade(&unread) // a tokenList never fails
	tree, err := parser().ParseFromLexer(stream)
	if err != nil {
		return nil, withHabit(syntaxError(l, tokens, err, atEnd), tokens)
	}
	lowering := &lowering{source: l.source}
	stmt := lowering.statement(tree)
	if lowering.err != nil {
		return nil, withHabit(lowering.err, tokens)
	}
	return stmt, nil
}

// WholeStatements returns the length of the most lines, from the start of a text, that need no further one.
// An if counts as whole, though an else may follow.
func WholeStatements(text string) (length int) {
	source := &Source{Text: text}
	current := &layout{source: source}
	awaitsBlock := false
	for t := range Scan(text) {
		switch {
		case t.Kind == KindComment:
		case t.Kind == KindEnd:
			current.endLine(t)
			isWhole := len(current.open) == 0 && current.ending.Kind == KindEnd && (!awaitsBlock || current.ending.Text == ";")
			if t.Text == "\n" && (isWhole || len(current.tokens) == 0) {
				length = t.End
			}
		default:
			if current.ends(t) {
				current = &layout{source: source}
				awaitsBlock = false
			}
			if len(current.open) == 0 {
				awaitsBlock = startsBlock(current, t) || awaitsBlock && !t.is(KindSign, "{", "=")
			}
			if current.add(t) != nil {
				return len(text) // for Parse to report
			}
		}
	}
	return length
}

// startsBlock reports whether braces must follow the next token of a statement, sooner or later.
func startsBlock(l *layout, next Token) bool {
	isFirst := len(l.tokens) == 0
	return next.is(KindKeyword, "else") || isFirst && (next.is(KindKeyword, "for", "if", "func", "family") || next.is(KindName, "while"))
}
