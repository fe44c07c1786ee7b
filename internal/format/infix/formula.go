package infix

// Algebra gives a formula its meaning. The errors of its operations get their place in the text.
type Algebra[T any] interface {
	// Atom reads a number, a name or a call, or else fails the scanner.
	Atom(s *Scanner) T
	Neg(a T) T
	Add(a, b T) (T, error)
	Mul(a, b T) (T, error)
	Div(a, b T) (T, error)
	Pow(a T, n int) (T, error)
}

// Sum reads a whole formula. After a mistake its result means nothing.
func Sum[T any](s *Scanner, algebra Algebra[T]) T {
	sum := Summand(s, algebra)
	for s.AtSign() {
		at := s.At
		if term := Summand(s, algebra); s.err == nil {
			var err error
			sum, err = algebra.Add(sum, term)
			s.Check(at, err)
		}
	}
	return sum
}

// AtSign reports whether another summand comes next.
func (s *Scanner) AtSign() bool {
	c := s.Peek()
	return c == '+' || c == '-' && !s.startsWith("->")
}

// Summand reads a product with its sign.
func Summand[T any](s *Scanner, algebra Algebra[T]) T {
	product := signedPower(s, algebra)
	for {
		c := s.Peek()
		at := s.At
		switch {
		case c == '*' || c == '/' || c == '.' && s.Syntax&DotProducts != 0:
			s.At++
		case s.Syntax&Juxtaposition == 0 || c != '(' && !s.AtName():
			return product
		}
		factor := signedPower(s, algebra)
		if s.err != nil {
			return product
		}
		var err error
		if c == '/' {
			product, err = algebra.Div(product, factor)
		} else {
			product, err = algebra.Mul(product, factor)
		}
		s.Check(at, err)
	}
}

func signedPower[T any](s *Scanner, algebra Algebra[T]) (value T) {
	negative := false
	for ; s.AtSign(); s.At++ {
		negative = negative != (s.Text[s.At] == '-')
	}
	if s.Accept("(") {
		s.Nested(func() { value = Sum(s, algebra) })
		s.Expect(")")
	} else {
		value = algebra.Atom(s)
	}
	if at := s.Next(); s.Accept("^") || s.Accept("**") {
		enclosed := s.Accept("(")
		n := s.Integer()
		if enclosed {
			s.Expect(")")
		}
		if s.err == nil {
			var err error
			value, err = algebra.Pow(value, n)
			s.Check(at, err)
		}
	}
	if negative && s.err == nil {
		return algebra.Neg(value)
	}
	return value
}
