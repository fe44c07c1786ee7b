package modular

// Newton interpolates some polynomials at common points, one point at a time. The zero value has no point yet.
type Newton struct {
	// Rows has, for each power of the variable, its coefficient in each polynomial.
	Rows [][]uint64
	// Nodal is the product of x - t over the points t so far.
	Nodal Poly
}

// Add takes the value of each polynomial at a new point.
func (n *Newton) Add(f Field, t uint64, values ...uint64) {
	if n.Nodal == nil {
		n.Nodal = Poly{1}
	}
	missing := append([]uint64(nil), values...)
	power := f.Neg(1)
	for _, row := range n.Rows {
		f.AddMultiple(missing, power, row)
		power = f.Mul(power, t)
	}
	n.Rows = append(n.Rows, make([]uint64, len(values)))
	weight := f.Inv(f.Eval(n.Nodal, t))
	for e, c := range n.Nodal {
		f.AddMultiple(n.Rows[e], f.Mul(c, weight), missing)
	}
	n.Nodal = f.PolyMul(Poly{f.Neg(t), 1}, n.Nodal)
}

// Poly returns one of the polynomials.
func (n *Newton) Poly(i int) Poly {
	p := make(Poly, len(n.Rows))
	for e, row := range n.Rows {
		p[e] = row[i]
	}
	return p.Trim()
}

// Lagrange returns for each of some distinct points the polynomial that is 1 there and 0 at the others, and the
// product of x - t over the points. It serves where many polynomials, whose values come one after the other, share the points.
func (f Field) Lagrange(points []uint64) (basis []Poly, nodal Poly) {
	nodal = Poly{1}
	for _, t := range points {
		nodal = f.PolyMul(Poly{f.Neg(t), 1}, nodal)
	}
	for _, t := range points {
		others, _ := f.PolyDiv(nodal, Poly{f.Neg(t), 1})
		basis = append(basis, f.PolyScale(others, f.Inv(f.Eval(others, t))))
	}
	return basis, nodal
}
