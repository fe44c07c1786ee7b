package interp

import (
	"strings"

	"ibp/lang"
)

// A Narrator is an Output that is also told a script's comments, each in its place among the results.
// It hears those that have lines to themselves outside all blocks, and none of an imported file.
type Narrator interface {
	Output
	// Comment takes neighbouring lines without their #. opening says that they start the script.
	Comment(lines []string, opening bool)
	// EndScript follows the last statement and comment.
	EndScript()
}

// A comment is a run of lines that hold nothing else.
type comment struct {
	offset int
	lines  []string
}

func outerComments(text string) (comments []comment) {
	depth, end := 0, -1
	for t := range lang.Scan(text) {
		depth += t.Opens()
		if t.Kind != lang.KindComment || depth != 0 || strings.HasPrefix(t.Text, "#!") || strings.HasPrefix(t.Text, "#>") {
			continue
		}
		lineStart := strings.LastIndexByte(text[:t.Start], '\n') + 1
		if strings.TrimSpace(text[lineStart:t.Start]) != "" {
			continue
		}
		if end < 0 || strings.Count(text[end:t.Start], "\n") > 1 {
			comments = append(comments, comment{offset: t.Start})
		}
		last := &comments[len(comments)-1]
		last.lines = append(last.lines, strings.TrimSpace(strings.TrimLeft(t.Text, "#")))
		end = t.End
	}
	return comments
}

func (f frame) narrate(narrator Narrator, source *lang.Source, script []lang.Stmt) error {
	comments, opening := outerComments(source.Text), true
	tellUpTo := func(offset int) {
		for ; len(comments) > 0 && comments[0].offset < offset; comments = comments[1:] {
			narrator.Comment(comments[0].lines, opening)
			opening = false
		}
		opening = false
	}
	for i, s := range script {
		tellUpTo(s.Position().Offset)
		if left, err := f.block(script[i : i+1]); left != nil || err != nil {
			return err
		}
	}
	tellUpTo(len(source.Text))
	narrator.EndScript()
	return nil
}
