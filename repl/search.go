package repl

import (
	"strings"

	"github.com/chzyer/readline"
)

// A search is Ctrl-R at work. It stands in for readline's own, which garbles an input of several rows.
type search struct {
	before string // the block as it was
	text   string
	place  int // in the history
	found  bool
}

func isSearchKey(key rune) bool {
	return key >= ' ' || key == readline.CharBckSearch || key == readline.CharFwdSearch || key == readline.CharCtrlH
}

// searchOn starts a search, or goes to an earlier (-1) or later (+1) input that it finds.
func (e *blockEditor) searchOn(direction int) {
	b := e.block
	if e.search == nil {
		e.search, b.searching = &search{before: strings.Join(b.lines, "\n")}, true
		b.replace(0, b.last(), "")
		return
	}
	place, found := e.history.find(e.search.text, e.search.place+direction, direction)
	if e.search.found && found {
		e.search.place = place
	}
}

// showFound puts what the first line finds below it.
func (e *blockEditor) showFound() {
	b, s := e.block, e.search
	if s.text != b.lines[0] {
		s.text = b.lines[0]
		s.place, s.found = e.history.find(s.text, len(e.history.inputs)-1, -1)
	}
	b.lines = b.lines[:1]
	if s.found {
		b.lines = append(b.lines, strings.Split(e.history.inputs[s.place], "\n")...)
	}
	b.window()
}

// endSearch goes back to editing: what was found if that is to be taken, and else the block as it was.
func (e *blockEditor) endSearch(take bool) {
	b, s := e.block, e.search
	input := s.before
	if take && s.found {
		input, _ = e.history.step(s.place-e.history.place, s.before)
	}
	e.search, b.searching = nil, false
	b.replace(0, b.last(), input)
	e.redraw(b.window())
}
