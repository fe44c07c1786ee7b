package message

import "testing"

func TestClosest(t *testing.T) {
	candidates := []string{"reduce", "recurse", "len", "sqrt"}
	for word, want := range map[string]string{"Reduce": "reduce", "redcue": "reduce", "recurce": "recurse", "lne": "len", "x": "", "simplify": ""} {
		if got, found := Closest(word, candidates); got != want || found != (want != "") {
			t.Errorf("%s gives %q, want %q", word, got, want)
		}
	}
}
