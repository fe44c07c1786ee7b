// Package mpoly is polynomials in named variables over the algebraic numbers: arithmetic, greatest
// common divisors and factors.
//
// A polynomial is a tree: dense in its first variable by name, with polynomials in the later ones as
// coefficients (tree.go, mpoly.go). Trees share their branches, so a sum that grows term by term is
// never copied. Heavy work over the integers goes to zpoly and back (flat.go). What remains here
// serves irrational coefficients: a common divisor by interpolation over their field (gcd.go,
// interpolate.go).
//
// There are two ways to split a polynomial. Irreducibles is complete, and needs integers. Factors
// finds only what a reader wants of a numerator, the linear factors and those in different
// variables, but takes any coefficients (factor.go, roots.go).
package mpoly
