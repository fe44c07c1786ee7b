// Package packed encodes a polynomial with integer coefficients in a few bytes a term (poly.go),
// in memory or on disk (store.go). The numerators of a symbolic reduction are held so.
//
// It has no arithmetic: mpoly decodes a polynomial for that. But a table is checked and written
// without any, so a polynomial is evaluated modulo a prime and searched for cheap factors
// (modulo.go), and printed (text.go) straight from its bytes.
package packed
