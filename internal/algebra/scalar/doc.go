// Package scalar is rational functions of the dimension and of symbols, with algebraic numbers as
// coefficients. The dimension has two names, tied by d/2 = alpha^-2 (alpha.go).
//
// A Scalar is held in one of three ways, which its users need not tell apart:
//
//   - The normal form is a number times a ratio of coprime primitive polynomials. It is unique, so
//     equality is a comparison (scalar.go, arithmetic.go).
//   - A large rational function stays packed, with its denominator in factors, and so needs no
//     common divisors. An operation that lacks a packed version expands it for a while (packed.go).
//   - A coefficient from a file stays text until its normal form is needed (deferred.go).
//
// Add and Mul take any size. Plus, Product, Div and Pow are for a user's input: they estimate the
// work first, and refuse what passes the limits (size.go). Printing is factored.go, then print.go.
package scalar
