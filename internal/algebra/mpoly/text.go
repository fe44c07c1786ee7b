package mpoly

import "strconv"

// AppendText appends p multiplied out, the highest powers first. Its coefficients must be integers.
func (p Poly) AppendText(text []byte, spell func(variable string) string) []byte {
	if p.IsZero() {
		return append(text, '0')
	}
	return p.tree.appendTerms(text, len(text), make([]byte, 0, 64), spell)
}

// appendTerms adds p times some powers, each after a "*", to the sum that begins at an offset.
func (p poly) appendTerms(text []byte, start int, powers []byte, spell func(string) string) []byte {
	if p.isZero() {
		return text
	}
	if p.isConstant() {
		return appendTerm(text, len(text) == start, p.constant, powers)
	}
	name := spell(p.variable)
	for n := len(p.coefficients) - 1; n >= 0; n-- {
		more := powers
		if n > 0 {
			more = append(append(more, '*'), name...)
		}
		if n > 1 {
			more = strconv.AppendInt(append(more, '^'), int64(n), 10)
		}
		text = p.coefficients[n].appendTerms(text, start, more, spell)
	}
	return text
}

func appendTerm(text []byte, isFirst bool, c coefficient, powers []byte) []byte {
	if !isFirst && c.integer.Sign() > 0 {
		text = append(text, '+')
	}
	switch {
	case !c.integer.IsInt64():
		text = c.integer.Append(text, 10)
	case len(powers) > 0 && c.integer.Int64() == 1:
		powers = powers[1:]
	case len(powers) > 0 && c.integer.Int64() == -1:
		text, powers = append(text, '-'), powers[1:]
	default:
		text = strconv.AppendInt(text, c.integer.Int64(), 10)
	}
	return append(text, powers...)
}
