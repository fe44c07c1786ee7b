package stdlib

import (
	"ibp/internal/baikov/recursion"
	"ibp/internal/format/latex"
	"ibp/interp"
)

// A Typesetter gives values in LaTeX. An output that embeds one follows the calls of notation.
// It serves the Jupyter kernel, and is no supported API.
type Typesetter struct{ notation latex.Notation }

func (t *Typesetter) setNotation(n latex.Notation) { t.notation = n }

// Formulas returns one formula, or one for each part of a value that has parts.
func (t *Typesetter) Formulas(v interp.Value) []string {
	return typesetter{Notation: t.notation}.lines(v)
}

// Formula returns those parts stacked.
func (t *Typesetter) Formula(v interp.Value) string { return stacked(t.Formulas(v)) }

// Steps returns the steps of a derivation, with their notation, and none for another value.
func (*Typesetter) Steps(v interp.Value) ([]recursion.Step, latex.Notation) {
	if d, ok := v.(*derivation); ok {
		return d.steps, latex.Notation{Hard: d.hard}
	}
	return nil, latex.Notation{}
}
