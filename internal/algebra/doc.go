// Package algebra holds no code. Its folders are exact arithmetic, each built on those before it:
// formula, modular, linalg, upoly, algebraic, zpoly, packed, mpoly, scalar and groebner. On those rest
// partialfraction, and parametric, which solves equations with parameters. Apart from them,
// bigcomplex has floating-point numbers, and polytope the convex hulls of exponents.
//
// Code outside this folder nearly always wants a scalar.Scalar, or residues in a modular.Field.
// Before you write a polynomial, see whether one of these serves:
//
//	type           variables  coefficients  why it is there
//	modular.Poly   one        residues      samples and images; a word for each coefficient
//	upoly.Poly     one        rational      minimal polynomials, which algebraic numbers are made of
//	mpoly.Poly     by name    algebraic     the sides of a scalar; its terms are one of the next two
//	zpoly.Poly     by place   integers      products, divisors and factors; no pointers
//	packed.Poly    by name    integers      storage, at a few bytes a term; no arithmetic
//	groebner.Poly  by place   algebraic     a list of terms, to state equations with
//
// A dense system over any field goes to linalg. The sparse eliminations, in groebner, sampling/sparse
// and the methods of reduce, each choose their pivots by what their own problem needs.
//
// Work modulo a prime is one of two kinds. Where the result is proved exactly, as a divisor is by
// division, the fixed primes of modular.Prime serve, and an unlucky one only costs time. Where it is
// not, a hash of the input chooses the primes, so that no input can be built out of them.
//
// Work that can take long has a context or a job.Watch, and ends with it. A single operation on
// algebraic numbers has neither: see algebraic.Number.IsCostly.
package algebra
