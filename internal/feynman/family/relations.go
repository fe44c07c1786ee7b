package family

import "ibp/internal/algebra/linalg"

// None stands for no line.
const None = -1

// Term is Coefficient I-[Lower] I+[Raise], or Coefficient I+[Raise] where Lower is None.
// On f(n) it gives Coefficient n[Raise] f(n + e[Raise] - e[Lower]).
type Term[T any] struct {
	Coefficient  T
	Lower, Raise int
}

// Relation is the operator Trace d/2 plus the sum of its terms.
type Relation[T any] struct {
	Trace T
	Terms []Term[T]
}

// Relations returns the matrix R[i][k] of (2.5): half the divergence in loop
// momentum i of momentum k times the integrand.
// The result is shared and must not be changed.
func (f *Of[T]) Relations() [][]Relation[T] { return f.relations() }

func (f *Of[T]) deriveRelations() [][]Relation[T] {
	loops, momenta := linalg.Identity(f.Field, len(f.Loops)), linalg.Identity(f.Field, f.Momenta())
	relations := make([][]Relation[T], len(loops))
	for i := range loops {
		for k := range momenta {
			relations[i] = append(relations[i], f.Relation(loops[i], momenta[k]))
		}
	}
	return relations
}

// Relation returns the sum of direction[i] momentum[k] R[i][k].
func (f *Of[T]) Relation(direction, momentum []T) Relation[T] {
	field := f.Field
	relation := Relation[T]{Trace: linalg.Dot(field, direction, momentum)}
	for b, d := range f.Denominators {
		// Half the derivative of D_b is the momentum `gradient`.
		gradient := linalg.Mul(field, [][]T{direction}, d.Form)[0]
		form := make([][]T, len(gradient))
		for l, c := range gradient {
			form[l] = linalg.Scale(field, field.Sub(field.Zero(), c), momentum)
		}
		product := f.Express(Denominator[T]{Form: form, Constant: field.Zero()})
		if !field.IsZero(product.Constant) {
			relation.Terms = append(relation.Terms, Term[T]{product.Constant, None, b})
		}
		for a, c := range product.Coefficients {
			if !field.IsZero(c) {
				relation.Terms = append(relation.Terms, Term[T]{c, a, b})
			}
		}
	}
	return relation
}
