package stdlib

import (
	"strings"
	"testing"
)

func TestHelpSearchesItsTexts(t *testing.T) {
	for query, want := range map[string]string{
		"kira": "read_family", "FIRE": "read_table", "epsilon": "truncate", "ε": "truncate", `"master integrals"`: "masters", "Reduce": "reduce",
	} {
		in, printed := newInterpreter()
		if err := in.Run(t.Context(), "test", "help "+query); err != nil || !strings.Contains(printed.String(), "\n  "+want+" ") {
			t.Errorf("help %s lacks %s: %v\n%s", query, want, err, printed)
		}
	}
	for query, want := range map[string]string{"redcue": "did you mean reduce?", `"kira zebra"`: "no help on", `""`: "no help on"} {
		in, _ := newInterpreter()
		if err := in.Run(t.Context(), "test", "help "+query); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("help %s: %v", query, err)
		}
	}
}
