package sector

import (
	"sync"

	"ibp/internal/algebra/modular"
	"ibp/internal/feynman/family"
)

// A panel decides questions about sectors at primes that a hash of the family
// chooses. An answer counts when two of them give it.
type panel struct {
	first, second *parametric
	third         func() *parametric // asked only if the others disagree
}

func newPanel(f *family.Family, signs []int) *panel {
	// The offset keeps these primes apart from others that the fingerprint seeds.
	const offset = 0x5ec7 << 32
	seed := modular.Mix(family.Fingerprint(f) + offset)
	return &panel{
		first: newParametric(f, signs, seed), second: newParametric(f, signs, seed+1),
		third: sync.OnceValue(func() *parametric { return newParametric(f, signs, seed+2) }),
	}
}

func (p *panel) decide(question func(*parametric) bool) bool {
	if answer := question(p.first); answer == question(p.second) {
		return answer
	}
	return question(p.third())
}

func (p *panel) scaleless(s Set) bool {
	return p.decide(func(at *parametric) bool { return at.scaleless(s) })
}

// isSymmetry reports whether sending the lines of one sector to the given
// positions in another keeps U and V.
func (p *panel) isSymmetry(from, to *shape, image []int) bool {
	// The lines of `from` go into the order of `to`, whose values serve for every member of its class.
	ordered := make([]int, len(image))
	for j, k := range image {
		ordered[k] = from.lines[j]
	}
	return p.decide(func(at *parametric) bool {
		want, known := to.symanzik.Load(at)
		if !known {
			want, _ = to.symanzik.LoadOrStore(at, at.symanzik(to.lines))
		}
		got := at.symanzik(ordered)
		return got[0] != 0 && got == want
	})
}

// fewestLines takes the lower bound, since a rank can only drop modulo a prime.
func (p *panel) fewestLines(lines []int) int {
	return min(p.first.fewestLines(lines), p.second.fewestLines(lines))
}
