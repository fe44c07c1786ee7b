// Package reduce writes integrals in master integrals, exactly in d and in the
// symbols of their family.
//
// A method (byrules, bylaporta, joint or byseries) gives a plan: the coefficients at any point
// modulo any prime. This package chooses the method and the basis, and has package
// reconstruct, or with symbols package multivariate, turn those values into rational functions.
//
// A call starts in reduce.go, and finds the state of its cut in cut.go. Then:
//
//   - learn.go picks the method, lowered.go takes high numerators, and series.go serves the paper's own;
//   - source.go samples the plan in d, and stored.go keeps it in the work folder;
//   - with symbols, frame.go finds which must be sampled, symbolic.go samples them, and
//     extension.go puts the later steps on the tape;
//   - suspects*.go and hidden.go find the relations among the masters of different sectors,
//     and minimal.go applies them;
//   - basis*.go change to the user's basis, or to a factorised one.
//
// Families that need partial fractions are reduced in subfamilies (split*.go), and integrals outside
// the top sectors in a wider family (outside.go). numeric.go and evaluator.go give values at
// single points, for packages verify and sharing.
package reduce
