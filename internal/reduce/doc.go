// Package reduce writes integrals in master integrals, exactly in d and in the symbols of their family.
//
//	problem -> schedule -> strategy -> plan -> compose -> samples -> coefficients
//
// Package frame says which variables are sampled, and package masters finds the sectors and the default basis. With
// the targets, that is the problem. Package schedule chooses a strategy, which learns a plan: the coefficients at any
// point modulo any prime. Package compose adds the steps to the chosen basis, and turns samples into functions.
//
// This package takes a call along that way (source.go), at general values (reduce.go) or at given ones (evaluator.go).
// It hands a family that needs partial fractions to package partial, and an integral outside
// the top sectors to a wider family (outside.go).
package reduce
