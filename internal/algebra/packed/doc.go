// Package packed encodes a polynomial with integer coefficients in a few bytes a term (poly.go,
// builder.go), in memory or on disk (store.go). The numerators of a symbolic reduction are held so.
//
// It has no arithmetic: mpoly decodes a polynomial for that. But a table is checked and written
// without any, so a polynomial is evaluated modulo a prime (modulo.go), searched for cheap factors
// (plain.go) and printed (text.go) straight from its bytes.
package packed
