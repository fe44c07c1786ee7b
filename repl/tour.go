package repl

import (
	"strings"

	"github.com/fatih/color"

	"ibp/examples"
	"ibp/interp"
	"ibp/stdlib"
)

// A tour plays the two-loop example a paragraph at a time. Between two, the prompt works as usual.
type tour struct {
	paragraphs []string
	// outer is the session as it was, if it had bindings that the tour must not overwrite.
	outer *Session
}

func (l *loop) startTour(string) error {
	if l.tour != nil {
		l.endTour()
		return nil
	}
	script, _ := examples.Find("two-loop")
	l.tour = &tour{paragraphs: strings.Split(strings.TrimSpace(script.Code), "\n\n")}
	if len(l.interpreter.Bindings()) > 0 {
		l.tour.outer = new(*l.Session)
		l.interpreter, l.transcript = interp.New(stdlib.Library(), l.console), nil
	}
	err := l.advanceTour()
	for err == nil && l.tour != nil && !StdinIsTerminal() {
		err = l.advanceTour()
	}
	return err
}

func (l *loop) advanceTour() error {
	if l.tour == nil {
		return nil
	}
	paragraph := l.tour.paragraphs[0]
	l.tour.paragraphs = l.tour.paragraphs[1:]
	for line := range strings.SplitSeq(paragraph, "\n") {
		if prose, ok := strings.CutPrefix(line, "# "); ok {
			l.console.say(l.console.messages.paint(l.console.messages.fit(prose), color.Bold))
		} else {
			l.console.say("  " + l.console.messages.highlight(line))
		}
	}
	err := l.Run("<tour>", paragraph)
	if len(l.tour.paragraphs) == 0 {
		l.endTour()
	} else if StdinIsTerminal() {
		l.console.say(l.console.messages.paint(l.console.messages.fit("Enter goes on, and :tour leaves. You can also type code of your own."), color.Faint))
	}
	return err
}

func (l *loop) endTour() {
	message := "The tour is over. Its bindings stay: see :vars."
	if l.tour.outer != nil {
		*l.Session, message = *l.tour.outer, "The tour is over, and your own bindings are back."
	}
	l.tour = nil
	l.console.say(message)
}
