package zpoly

import (
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// A plane is a polynomial in the main variable x and one more, y: for each power of y, the
// coefficients in x. These may have zeros on top.
type plane [][]uint64

func newPlane(rows, columns int) plane {
	p := make(plane, rows)
	for k := range p {
		p[k] = make([]uint64, columns)
	}
	return p
}

func (p plane) atY(f modular.Field, y uint64) modular.Poly {
	line, power := make(modular.Poly, len(p[0])), uint64(1)
	for _, row := range p {
		f.AddMultiple(line, power, row)
		power = f.Mul(power, y)
	}
	return line.Trim()
}

func (p plane) atX(f modular.Field, x uint64) modular.Poly {
	line := make(modular.Poly, len(p))
	for k, row := range p {
		line[k] = f.Eval(row, x)
	}
	return line.Trim()
}

// An extension finds a divisor on a plane, given the inputs there and the divisor on the line at
// which y has its base value. That line also fixes the scale, so that leading coefficients need no
// care. It reports false if a point was unlucky.
type extension func(inputs []plane, y int, onLine modular.Poly) (plane, bool)

// interpolation finds a divisor of its inputs modulo a prime, one variable after another, as
// Zippel does: a monomial that is absent at the base point is taken to be absent everywhere.
type interpolation struct {
	watch  *job.Watch
	dice   *dice
	inputs []image
	x      int
	base   []uint64
	extend extension
}

// otherVariables returns those that occur, but for the main one.
func otherVariables(degrees []int, x int) []int {
	return lists.Filter(lists.UpTo(len(degrees)), func(v int) bool { return degrees[v] > 0 && v != x })
}

// run starts from the divisor on the line through the base point, and frees the given variables.
// An unlucky point can make the result wrong.
func (n interpolation) run(onLine modular.Poly, variables []int) (image, bool) {
	known := image{degrees: make([]int, len(n.base))}
	known.degrees[n.x] = onLine.Degree()
	k := make(key, stride(len(n.base)))
	for e, c := range onLine {
		k.set(n.x, e)
		if c != 0 {
			known.keys, known.residues = append(known.keys, k...), append(known.residues, c)
		}
	}
	for i, y := range variables {
		var ok bool
		known, ok = n.free(known, variables[:i], y)
		if !ok {
			return image{}, false
		}
	}
	return known, true
}

// progression gives a polynomial on one plane after another, as the free variables run through the powers of a point.
type progression struct {
	image          *image
	values, ratios []uint64 // of each term
	plane          plane
}

func (g *progression) next(f modular.Field, x, y int) plane {
	for _, row := range g.plane {
		clear(row)
	}
	keys, n := g.image.keys, stride(len(g.image.degrees))
	for i, ratio := range g.ratios {
		g.values[i] = f.Mul(g.values[i], ratio)
		sum := &g.plane[keys[i*n+y>>2]>>shift(y)&maxExponent][keys[i*n+x>>2]>>shift(x)&maxExponent]
		*sum = f.Add(*sum, g.values[i])
	}
	return g.plane
}

// free extends the divisor, which is known in x and the free variables, to y.
func (n interpolation) free(known image, free []int, y int) (image, bool) {
	f := n.dice.field
	fixed, ratio := slices.Clone(n.base), slices.Repeat([]uint64{1}, len(n.base))
	fixed[n.x], fixed[y] = 1, 1
	for _, v := range free {
		fixed[v], ratio[v] = 1, n.dice.next()
	}
	var inputs []progression
	for i := range n.inputs {
		p := &n.inputs[i]
		inputs = append(inputs, progression{p, p.terms(f, fixed), p.monomials(f, ratio), newPlane(p.degrees[y]+1, p.degrees[n.x]+1)})
	}
	own := progression{&known, slices.Clone(known.residues), known.monomials(f, ratio), newPlane(1, known.degrees[n.x]+1)}

	groups, count := make([][]int, known.degrees[n.x]+1), 0 // the terms with each power of x
	for i := range known.residues {
		e := known.key(i).exponent(n.x)
		groups[e] = append(groups[e], i)
		count = max(count, len(groups[e]))
	}
	samples, planes := make([]plane, count), make([]plane, len(inputs))
	for j := range samples {
		for i := range inputs {
			planes[i] = inputs[i].next(f, n.x, y)
			n.watch.Step(len(inputs[i].values) + len(planes[i])*len(planes[i][0]))
		}
		var ok bool
		samples[j], ok = n.extend(planes, y, modular.Poly(own.next(f, n.x, y)[0]).Trim())
		if !ok || n.watch.Err() != nil || len(samples[j]) != len(samples[0]) || len(samples[j][0]) != len(groups) {
			return image{}, false
		}
	}

	extended := image{degrees: slices.Clone(known.degrees)}
	extended.degrees[y] = len(samples[0]) - 1
	for e, group := range groups {
		nodes, values := make([]uint64, len(group)), newPlane(len(samples[0]), len(group))
		for j, term := range group {
			nodes[j] = own.ratios[term]
			for power, row := range samples[j] {
				values[power][j] = row[e]
			}
		}
		if !solveVandermonde(n.watch, f, nodes, values, func(j, power int, c uint64) {
			extended.keys, extended.residues = append(extended.keys, known.key(group[j])...), append(extended.residues, c)
			extended.key(len(extended.residues)-1).set(y, power)
		}) {
			return image{}, false
		}
	}
	return extended, true
}

// solveVandermonde finds, for each list of values, the c for which values[j] is the sum of
// c[i] nodes[i]^(j+1). It passes on those that are not zero, and fails if two nodes are equal.
func solveVandermonde(w *job.Watch, f modular.Field, nodes []uint64, lists plane, found func(i, list int, c uint64)) bool {
	all := make(modular.Poly, len(nodes)+1) // the product of all z - node
	all[0] = 1
	for i, node := range nodes {
		for e := i + 1; e > 0; e-- {
			all[e] = f.Sub(all[e-1], f.Mul(all[e], node))
		}
		all[0] = f.Neg(f.Mul(all[0], node))
		if w.Step(i) != nil {
			return false
		}
	}
	others := make(modular.Poly, len(nodes))
	for i, node := range nodes {
		var carry, atNode uint64
		for e := len(others) - 1; e >= 0; e-- {
			carry = f.Add(all[e+1], f.Mul(carry, node))
			others[e], atNode = carry, f.Add(f.Mul(atNode, node), carry)
		}
		weight := f.Inv(f.Mul(atNode, node))
		if weight == 0 || w.Step(len(nodes)*len(lists)) != nil {
			return false
		}
		for list, values := range lists {
			var sum modular.Wide
			for e, c := range others {
				sum = sum.AddProduct(c, values[e])
			}
			if c := f.Narrow(sum); c != 0 {
				found(i, list, f.Mul(c, weight))
			}
		}
	}
	return true
}
