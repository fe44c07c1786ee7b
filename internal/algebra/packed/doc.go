// Package packed is the compact form of large rational functions, as a symbolic reduction gives them.
//
// A Fraction is a number, times one long polynomial, times powers of irreducible factors that many
// fractions share (fraction.go, factor.go). The polynomial takes a few bytes a term (poly.go,
// builder.go), in memory or on disk (store.go). It is evaluated modulo a prime (modulo.go) and
// printed (text.go, decimal.go) straight from those bytes.
//
// The long polynomial is coprime to the denominator, and the denominator stays factorised. So a sum,
// a product or a substitution needs no common divisor: only a known factor can cancel, and a probe
// modulo a prime rules out nearly all of them. For that work a fraction is unpacked into a zpoly.Poly
// (draft.go, then arithmetic.go and substitute.go).
//
// The form is not unique, since a factor of the numerator may or may not be split off.
package packed
