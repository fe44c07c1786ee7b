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
