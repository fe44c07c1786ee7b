package modular

// Quotient is the ring of polynomials modulo Modulus, which has a positive
// degree. Its elements are the polynomials of lower degree.
type Quotient struct {
	Field   Field
	Modulus Poly
}

// Zero returns 0.
func (Quotient) Zero() Poly { return nil }

// One returns 1.
func (Quotient) One() Poly { return Poly{1} }

// FromInt returns the constant n.
func (q Quotient) FromInt(n int64) Poly { return Poly{q.Field.FromInt(n)}.Trim() }

// IsZero reports whether a is 0.
func (Quotient) IsZero(a Poly) bool { return len(a) == 0 }

// Reduce returns the residue of any polynomial.
func (q Quotient) Reduce(a Poly) Poly {
	_, remainder := q.Field.PolyDiv(a, q.Modulus)
	return remainder
}

// Add returns a + b.
func (q Quotient) Add(a, b Poly) Poly { return q.Field.PolyAdd(a, b) }

// Sub returns a - b.
func (q Quotient) Sub(a, b Poly) Poly { return q.Field.PolySub(a, b) }

// Mul returns a b.
func (q Quotient) Mul(a, b Poly) Poly { return q.Reduce(q.Field.PolyMul(a, b)) }

// Pow returns a^n.
func (q Quotient) Pow(a Poly, n uint64) Poly {
	power := q.One()
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			power = q.Mul(power, a)
		}
		a = q.Mul(a, a)
	}
	return power
}

// Inv returns 1/a, and 0 if a shares a factor with the modulus.
func (q Quotient) Inv(a Poly) Poly {
	f := q.Field
	r0, r1 := q.Modulus, a
	t0, t1 := q.Zero(), q.One()
	for len(r1) > 0 {
		quotient, remainder := f.PolyDiv(r0, r1)
		r0, r1 = r1, remainder
		t0, t1 = t1, f.PolySub(t0, f.PolyMul(quotient, t1))
	}
	if r0.Degree() > 0 {
		return nil
	}
	return f.PolyScale(t0, f.Inv(r0[0]))
}

// Derivative returns a'.
func (f Field) Derivative(a Poly) Poly {
	var derivative Poly
	for i := 1; i < len(a); i++ {
		derivative = append(derivative, f.Mul(a[i], f.FromInt(int64(i))))
	}
	return derivative.Trim()
}

// SquareFree returns the product of the distinct factors of a, whose degree is
// below the prime.
func (f Field) SquareFree(a Poly) Poly {
	free, _ := f.PolyDiv(a, f.PolyGCD(a, f.Derivative(a)))
	return free
}
