package sector

import (
	"math/big"
	"slices"
	"sync"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
	"ibp/internal/feynman/family"
	"ibp/internal/support/lists"
)

// parametric evaluates the Symanzik polynomials of sectors modulo a prime.
//
// With a Feynman parameter x_a on each line, the sum of x_a D_a is
// k M k + 2 k B q + c. Then U = det M, and V = F/U is the value of the sum at
// its saddle point k = -M^-1 B q. U and V fix every integral without numerators.
type parametric struct {
	field     modular.Field
	loops     int
	forms     [][][]uint64 // of each denominator times its sign
	constants []uint64
	gram      [][]uint64
}

// newParametric takes the first prime of the seed's that divides no number of the family.
func newParametric(f *family.Family, signs []int, seed uint64) *parametric {
	for ; ; seed = modular.Mix(seed) {
		p := &parametric{field: modular.PrimeFor(seed), loops: len(f.Loops)}
		lucky := true
		times := func(sign int) func(*big.Rat) uint64 {
			return func(x *big.Rat) uint64 {
				residue, ok := p.field.FromRat(x)
				lucky = lucky && ok && (residue == 0) == (x.Sign() == 0)
				return p.field.Mul(residue, p.field.FromInt(int64(sign)))
			}
		}
		p.gram = linalg.Map(f.Gram, times(1))
		for a, d := range f.Denominators {
			p.forms = append(p.forms, linalg.Map(d.Form, times(signs[a])))
			p.constants = append(p.constants, times(signs[a])(d.Constant))
		}
		if lucky {
			return p
		}
	}
}

// loopForm returns the part of a denominator that is quadratic in the loop momenta.
func (p *parametric) loopForm(a int) [][]uint64 {
	return lists.Map(p.forms[a][:p.loops], func(row []uint64) []uint64 { return row[:p.loops] })
}

// fewestLines returns how many of the lines it takes at least for U not to vanish.
// A propagator covers one loop, but a denominator such as k^2 + l^2 covers more.
func (p *parametric) fewestLines(lines []int) int {
	most := 1
	for _, a := range lines {
		most = max(most, linalg.Rank(p.field, p.loopForm(a)))
	}
	return (p.loops + most - 1) / most
}

// saddle is the Gaussian integral over the loop momenta at given parameters.
type saddle struct {
	u, v    uint64
	inverse [][]uint64 // of M
	// products holds q_i.q_k at the saddle point, for loop and external momenta.
	products [][]uint64
}

// saddle returns false where U vanishes.
func (p *parametric) saddle(lines []int, x []uint64) (saddle, bool) {
	f, momenta := p.field, p.loops+len(p.gram)
	sum := linalg.Zeros(f, p.loops, momenta)
	for j, a := range lines {
		for i, row := range sum {
			f.AddMultiple(row, x[j], p.forms[a][i])
		}
	}
	m, b := make([][]uint64, p.loops), make([][]uint64, p.loops)
	for i, row := range sum {
		m[i], b[i] = row[:p.loops], linalg.Scale(f, f.Neg(1), row[p.loops:])
	}
	inverse, regular := linalg.Inverse(f, m)
	if !regular {
		return saddle{}, false
	}
	s := saddle{u: linalg.Det(f, m), inverse: inverse}
	if len(p.gram) > 0 {
		place := slices.Concat(linalg.Mul(f, inverse, b), linalg.Identity(f, len(p.gram)))
		s.products = linalg.Mul(f, linalg.Mul(f, place, p.gram), linalg.Transpose(place))
	}
	for j, a := range lines {
		s.v = f.Add(s.v, f.Mul(x[j], p.slopeV(s, a)))
	}
	return s, true
}

// slopeU returns the derivative of log U in x_a.
func (p *parametric) slopeU(s saddle, a int) uint64 { return p.contract(s.inverse, p.forms[a]) }

// slopeV returns the derivative of V in x_a, which is D_a at the saddle point.
func (p *parametric) slopeV(s saddle, a int) uint64 {
	return p.field.Add(p.constants[a], p.contract(s.products, p.forms[a]))
}

// contract sums a[i][k] b[i][k] over the entries of a.
func (p *parametric) contract(a, b [][]uint64) uint64 {
	var sum uint64
	for i, row := range a {
		for k, x := range row {
			if y := b[i][k]; y != 0 {
				sum = p.field.Add(sum, p.field.Mul(x, y))
			}
		}
	}
	return sum
}

// point returns the trial-th random choice of n parameters.
func (p *parametric) point(trial, n int) []uint64 {
	x := make([]uint64, n)
	for j := range x {
		x[j] = p.field.Point(uint64(trial*MaxLines + j))
	}
	return x
}

// symmetricPoint returns parameters that are equal for lines of one kind.
func (p *parametric) symmetricPoint(lines []int, kinds []uint64) []uint64 {
	return lists.Map(lists.Pick(kinds, lines), p.field.Point)
}

// symanzik returns U and V of a list of lines at a random point. Both are 0 where U vanishes.
func (p *parametric) symanzik(lines []int) [2]uint64 {
	at, _ := p.saddle(lines, p.point(0, len(lines)))
	return [2]uint64{at.u, at.v}
}

// scaleless is Lee's criterion (arXiv:1310.1145): the sector vanishes if some
// weights k_a make the sum of k_a x_a d/dx_a reproduce U + F. The two degrees
// give one linear equation each for the weights, at every point x.
func (p *parametric) scaleless(s Set) bool {
	f, lines := p.field, s.Lines()
	withRight, withoutRight := linalg.Span[uint64]{Field: f}, linalg.Span[uint64]{Field: f}
	for trial, grew := 0, true; grew; trial++ {
		x := p.point(trial, len(lines))
		at, regular := p.saddle(lines, x)
		if !regular {
			return true
		}
		forU, forV := make([]uint64, len(lines)+1), make([]uint64, len(lines)+1)
		forU[len(lines)] = 1
		for j, a := range lines {
			forU[j], forV[j] = f.Mul(x[j], p.slopeU(at, a)), f.Mul(x[j], p.slopeV(at, a))
		}
		// A random point adds nothing only once the equations are complete.
		grew = false
		for _, equation := range [][]uint64{forU, forV} {
			if withRight.Add(equation) {
				grew = true
				if !withoutRight.Add(equation[:len(lines)]) {
					return false
				}
			}
		}
	}
	return true
}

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
