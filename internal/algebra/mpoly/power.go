package mpoly

import "math"

// Pow returns p^n, for n that is not negative. A sum is multiplied in one factor at a time: with
// several variables or long coefficients that is less work than squaring.
func (p Poly) Pow(n int) Poly {
	if n == 0 || p.IsOne() {
		return One()
	}
	if terms, _ := p.Size(); terms == 1 && n > 1 {
		half := p.Pow(n / 2)
		return half.Mul(half).Mul(p.Pow(n % 2))
	}
	if n > 2 && p.IsIntegral() {
		variables := p.Variables()
		return FromFlat(repeatedProduct(p.Flat(variables), n), variables)
	}
	return repeatedProduct(p, n)
}

func repeatedProduct[P interface{ Mul(P) P }](p P, n int) P {
	power := p
	for k := range n - 1 {
		pollIfLong(k)
		power = power.Mul(p)
	}
	return power
}

// PowerTerms returns an upper bound on the number of terms of p^n, as a function of n. It is the
// least of three counts: of the ways to choose n terms, of the monomials within each variable's
// degree, and of those within the total degrees.
func (p Poly) PowerTerms() func(n int) float64 {
	monomials, degrees := p.Monomials(), p.Degrees()
	lowest, highest := math.MaxInt, 0
	for _, m := range monomials {
		total := 0
		for _, power := range m.Powers {
			total += power.Exponent
		}
		lowest, highest = min(lowest, total), max(highest, total)
	}
	return func(n int) float64 {
		box := 1.0
		for _, degree := range degrees {
			box *= float64(n*degree + 1)
		}
		shell := float64(n*(highest-lowest)+1) * Multisets(len(degrees), n*highest)
		return min(Multisets(len(monomials), n), box, shell, Multisets(len(degrees)+1, n*highest))
	}
}

// Multisets counts the ways to choose n of some kinds of things, with repetition.
func Multisets(kinds, n int) float64 {
	count := 1.0
	for i := 1; i <= min(kinds-1, n); i++ {
		count *= float64(kinds+n-i) / float64(i)
	}
	return count
}
