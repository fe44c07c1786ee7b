package sector

import (
	"slices"
	"sync"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
	"ibp/internal/support/lists"
)

// A shape colours the lines of a sector, and their pairs, by derivatives of
// log U and V at a point that treats like lines alike. A symmetry keeps the
// colours, so they prune the search for one.
type shape struct {
	set   Set
	lines []int
	// colours[j][j] belongs to line lines[j], colours[j][k] to a pair.
	colours [][]uint64
	// signature is the same for sectors that are equal.
	signature uint64
	// symanzik keeps the values of U and V for each *parametric.
	symanzik sync.Map
}

// shape returns nil if U vanishes at the symmetric point. Lines of different
// kinds are never exchanged.
func (p *parametric) shape(s Set, kinds []uint64) *shape {
	f, lines := p.field, s.Lines()
	x := p.symmetricPoint(lines, kinds)
	at, regular := p.saddle(lines, x)
	if !regular {
		return nil
	}
	turned, transposed := make([][][]uint64, len(lines)), make([][][]uint64, len(lines))
	for j, a := range lines {
		transposed[j] = linalg.Mul(f, p.loopForm(a), at.inverse)
		turned[j] = linalg.Transpose(transposed[j])
	}
	sh := &shape{set: s, lines: lines, colours: linalg.Zeros(f, len(lines), len(lines))}
	own := make([]uint64, len(lines))
	for j, a := range lines {
		own[j] = modular.Mix(modular.Mix(x[j]+p.slopeU(at, a)) + p.slopeV(at, a))
		for k := range j {
			sh.colours[j][k] = p.contract(turned[j], transposed[k])
			sh.colours[k][j] = sh.colours[j][k]
		}
	}
	sh.signature = modular.Mix(at.u) + at.v
	for j, row := range sh.colours {
		colour := own[j]
		for k, pair := range row {
			colour += modular.Mix(pair + own[k])
		}
		row[j] = colour
		sh.signature += modular.Mix(colour)
	}
	return sh
}

// match returns a way to send the lines of `from` to those of `to` that keeps
// U and V, as positions in their lists of lines. It starts with the given
// positions, and is nil if there is none.
func (p *panel) match(from, to *shape, start []int) []int {
	return matchColours(from, to, start, func(image []int) bool { return p.isSymmetry(from, to, image) })
}

// matchColours returns the first way to send lines to lines that keeps their colours and is accepted.
func matchColours(from, to *shape, start []int, accept func(image []int) bool) []int {
	var used Set
	image := make([]int, 0, len(from.lines))
	var extend func() bool
	extend = func() bool {
		j := len(image)
		if j == len(from.lines) {
			return accept(image)
		}
		for k := range to.lines {
			if used.Has(k) || j < len(start) && start[j] != k {
				continue
			}
			image = append(image, k)
			used ^= 1 << k
			if slices.EqualFunc(from.colours[j][:j+1], image, func(colour uint64, other int) bool {
				return colour == to.colours[k][other]
			}) && extend() {
				return true
			}
			image = image[:j]
			used ^= 1 << k
		}
		return false
	}
	if !extend() {
		return nil
	}
	return image
}

// generators returns permutations that generate every symmetry of a sector:
// for each line, those that fix the earlier lines and reach a new place.
func (p *panel) generators(sh *shape) [][]int {
	var found [][]int
	for j := len(sh.lines) - 1; j >= 0; j-- {
		start := lists.UpTo(j + 1)
		for k := j + 1; k < len(sh.lines); k++ {
			if sh.colours[k][k] != sh.colours[j][j] || orbit(j, found).Has(k) {
				continue
			}
			start[j] = k
			if image := p.match(sh, sh, start); image != nil {
				found = append(found, image)
			}
		}
	}
	return found
}

func orbit(j int, permutations [][]int) Set {
	reached := Set(1) << j
	for before := Set(0); before != reached; {
		before = reached
		for _, k := range before.Lines() {
			for _, permutation := range permutations {
				reached |= 1 << permutation[k]
			}
		}
	}
	return reached
}
