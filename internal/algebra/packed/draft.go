package packed

import (
	"math/big"
	"slices"

	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/zpoly"
)

// draft is a fraction while it is computed. Its factors stand for their terms, whatever their signs
// were, and its rest need not be primitive nor coprime to them.
type draft struct {
	variables []string
	content   *big.Rat
	rest      zpoly.Poly
	powers    []Power // in the order of compareFactors
}

// flat moves p from its own variables to others, which include those that occur.
func (p Poly) flat(own, variables []string) zpoly.Poly {
	places := make([]int, len(p.degrees))
	for i := range places {
		places[i] = slices.Index(variables, own[i])
	}
	b, moved := zpoly.NewBuilder(len(variables), p.terms), make([]int, len(variables))
	for exponents, c := range p.Terms() {
		for i, place := range places {
			if place >= 0 {
				moved[place] = exponents[i]
			}
		}
		b.Add(moved, c)
	}
	return b.Poly()
}

func pack(p zpoly.Poly) Poly {
	b := Builder{data: make([]byte, 0, 8*p.Len()+16)}
	for exponents, c := range p.Terms() {
		b.Add(exponents, c)
	}
	return b.Poly()
}

// variablesOf returns the variables in which some fractions can be drafted.
func variablesOf(fractions ...*Fraction) []string {
	variables := fractions[0].Variables
	include := func(names []string) {
		if slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(variables, name) }) {
			variables = union(variables, names)
		}
	}
	for _, x := range fractions {
		include(x.Variables)
		for _, power := range x.Powers {
			include(power.Factor.variables)
		}
	}
	return variables
}

func (x *Fraction) draft(variables []string) draft {
	return draft{variables, x.signedContent(), x.Rest.flat(x.Variables, variables), x.sortedPowers()}
}

// signedContent returns the content that goes with the terms of the factors.
func (x *Fraction) signedContent() *big.Rat {
	if x.flipsSign() {
		return new(big.Rat).Neg(x.Content)
	}
	return x.Content
}

func (x *Fraction) sortedPowers() []Power {
	if slices.IsSortedFunc(x.Powers, comparePowers) {
		return x.Powers
	}
	return slices.SortedFunc(slices.Values(x.Powers), comparePowers)
}

func comparePowers(a, b Power) int { return compareFactors(a.Factor, b.Factor) }

// pairPowers visits each factor of two sorted lists, with its exponent in either.
func pairPowers(a, b []Power, visit func(f *Factor, inA, inB int)) {
	for len(a) > 0 || len(b) > 0 {
		switch {
		case len(a) > 0 && len(b) > 0 && a[0].Factor.text == b[0].Factor.text:
			visit(a[0].Factor, a[0].Exponent, b[0].Exponent)
			a, b = a[1:], b[1:]
		case len(b) == 0 || len(a) > 0 && comparePowers(a[0], b[0]) < 0:
			visit(a[0].Factor, a[0].Exponent, 0)
			a = a[1:]
		default:
			visit(b[0].Factor, 0, b[0].Exponent)
			b = b[1:]
		}
	}
}

// cancel divides rest by the chosen ones among the powers that are negative, as far as that goes,
// and raises their exponents in place.
func cancel(rest zpoly.Poly, variables []string, powers []Power, chosen []int) zpoly.Poly {
	var probe *zpoly.Probe
	for _, i := range chosen {
		for power := &powers[i]; power.Exponent < 0 && !rest.IsConstant(); power.Exponent++ {
			if probe == nil {
				probe = new(rest.Probe())
			}
			factor := power.Factor.in(variables)
			if !factor.probe.MayDivide(*probe) {
				break
			}
			quotient, ok := rest.Quo(factor.flat)
			if !ok {
				break
			}
			rest, probe = quotient, nil
		}
	}
	return rest
}

// cancelAll makes the rest coprime to the denominator. The draft must own its powers.
func (d *draft) cancelAll() {
	all := make([]int, len(d.powers))
	for i := range all {
		all[i] = i
	}
	d.rest = cancel(d.rest, d.variables, d.powers, all)
}

// fraction finishes a draft that owns its powers, and whose rest is coprime to the denominator. It returns nil for zero.
func (d draft) fraction() *Fraction {
	if d.rest.Len() == 0 {
		return nil
	}
	content, rest := d.rest.Primitive()
	x := &Fraction{d.variables, d.content, pack(rest), slices.DeleteFunc(d.powers, func(power Power) bool { return power.Exponent == 0 })}
	if !content.IsInt64() || content.Int64() != 1 {
		x.Content = new(big.Rat).SetInt(content)
		x.Content.Mul(x.Content, d.content)
	}
	x.Content = x.signedContent()
	return x
}

// New returns content num/den for coprime primitive polynomials with integer coefficients. It fails
// if den is too hard to factorise.
func New(content *big.Rat, num, den mpoly.Poly) (*Fraction, bool) {
	factors, ok := den.QuickIrreducibles()
	if !ok {
		return nil, false
	}
	x := &Fraction{Variables: union([]string{"d"}, num.Variables(), den.Variables())}
	for _, factor := range factors {
		x.Powers = append(x.Powers, Power{NewFactor(factor.Poly), -factor.Power})
	}
	slices.SortFunc(x.Powers, comparePowers)
	sign, rest := num.Flat(x.Variables).Primitive()
	x.Content, x.Rest = new(big.Rat).Mul(content, new(big.Rat).SetInt(sign)), pack(rest)
	return x, true
}

// factorised returns a polynomial that is not zero as a content and powers of the terms of factors.
// It fails if that could take long.
func factorised(p zpoly.Poly, variables []string) (content *big.Int, powers []Power, ok bool) {
	content, p = p.Primitive()
	if !p.IsQuickToFactor() {
		return nil, nil, false
	}
	factors, ok := p.Irreducibles()
	for _, factor := range factors {
		_, primitive := mpoly.FromFlat(factor.Poly, variables).Primitive()
		powers = append(powers, Power{NewFactor(primitive), factor.Power})
	}
	slices.SortFunc(powers, comparePowers)
	return content, powers, ok
}

// multiplyBy multiplies d by a power of what factorised returned, without cancelling.
func (d *draft) multiplyBy(content *big.Rat, powers []Power, exponent int) {
	var product []Power
	pairPowers(d.powers, powers, func(f *Factor, own, other int) { product = append(product, Power{f, own + other*exponent}) })
	n := big.NewInt(int64(max(exponent, -exponent)))
	raised := new(big.Rat).SetFrac(new(big.Int).Exp(content.Num(), n, nil), new(big.Int).Exp(content.Denom(), n, nil))
	if exponent < 0 {
		raised.Inv(raised)
	}
	d.content, d.powers = raised.Mul(raised, d.content), product
}
