// Package family describes a family of Feynman integrals: its momenta, its
// denominators (2.2) and the relations (2.5) that they give.
//
// Momenta are numbered with the loops first, then the external ones. Lines are
// numbered from 0; messages count from 1.
package family

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"sync"

	"ibp/internal/algebra/linalg"
	"ibp/internal/support/lists"
)

// Denominator is the sum over i and j of Form[i][j] q_i.q_j, plus Constant.
// Form is symmetric and has a row for every momentum. In a family its block of
// external momenta is zero, so Form is the paper's A and Constant is -mu.
type Denominator[T any] struct {
	Form     [][]T
	Constant T
}

// Square returns the denominator momentum^2 - massSquared.
func Square[T any](f linalg.Field[T], momentum []T, massSquared T) Denominator[T] {
	form := lists.Map(momentum, func(c T) []T { return linalg.Scale(f, c, momentum) })
	return Denominator[T]{Form: form, Constant: f.Sub(f.Zero(), massSquared)}
}

// Definition is a family as its user states it.
type Definition[T any] struct {
	Name         string
	Origin       Origin
	Loops        []string
	Externals    []string
	Gram         [][]T // the scalar products of the external momenta
	Denominators []Denominator[T]
	// Lines may have a positive index. Nil means every denominator given.
	Lines []int
	// TopSectors, unless it is nil, has the masters of the family lie in these
	// sectors and below, not in every set of its lines. In a complete family none
	// holds another, they are sorted, and none is all of Lines.
	TopSectors [][]int
	// Open lets integrals outside Lines be reduced too, as Kira does with those outside its top sectors.
	Open bool
	// Cut lines make an integral vanish when their index is below 1. A symmetry
	// maps cut lines to cut lines.
	Cut []int
	// MinusI0 are the linear lines that stand for D - i0. The others stand for D + i0.
	MinusI0 []int
	// ZeroSectors are declared to be zero, with their subsectors.
	ZeroSectors [][]int
	// DroppedSectors are declared to be zero, but their subsectors are not.
	DroppedSectors [][]int
	// Offsets are set by WithOffsets, which also adds a denominator for each.
	Offsets []Offset[T]
}

// Origin places a family in the file of another program that defines it. The tables
// of that program use these names, whatever a script calls the family.
type Origin struct {
	Name     string
	Siblings []string // the file's other families
	// Seeded are the sectors that the program's jobs name. Its tables may use their relations.
	Seeded [][]int
	// Symbolic are the lines in Kira's symbolic_ibp. Its files leave their offsets unwritten.
	Symbolic []int
	// Stated is the number of denominators before the first completion. A list of integrals may have so few indices.
	Stated int
}

// Of is a complete family with entries of type T. It is immutable. Its denominators may be
// dependent; scalar products are then written through the earliest independent ones.
type Of[T any] struct {
	Definition[T]
	Field linalg.Field[T]
	// Given is the number of denominators before completion.
	Given int

	independent []int
	products    [][]Linear[T]
	relations   func() [][]Relation[T]

	// RootCounts is where package roots keeps its counts, which a reduction asks for several times.
	RootCounts *sync.Map
}

// Family is a family whose masses and invariants are numbers.
type Family = Of[*big.Rat]

// Linear is Constant plus the sum of Coefficients[a] D_a.
type Linear[T any] struct {
	Coefficients []T
	Constant     T
}

// New checks a definition and completes it with numerators.
func New[T any](field linalg.Field[T], definition Definition[T]) (*Of[T], error) {
	f := &Of[T]{Definition: definition, Field: field, Given: len(definition.Denominators), RootCounts: new(sync.Map)}
	if len(f.Loops) == 0 {
		return nil, fmt.Errorf("family %s has no loop momenta", f.Name)
	}
	f.Origin.Stated = cmp.Or(f.Origin.Stated, f.Given)
	f.Denominators = lists.Map(definition.Denominators, f.withKinematics)
	if err := f.complete(); err != nil {
		return nil, err
	}
	if f.Lines == nil {
		f.Lines = lists.UpTo(f.Given)
	}
	if f.Offsets != nil {
		f.Lines = f.withCopies(f.Lines)
		f.TopSectors = lists.Map(f.TopSectors, f.withCopies)
	}
	f.Lines = lists.SortedSet(f.Lines)
	for _, a := range slices.Concat(f.Lines, f.Cut, f.MinusI0, slices.Concat(slices.Concat(f.TopSectors, f.ZeroSectors, f.DroppedSectors)...)) {
		if a < 0 || a >= f.Size() {
			return nil, fmt.Errorf("family %s has no line %d: its denominators are D1 to D%d", f.Name, a+1, f.Size())
		}
	}
	f.TopSectors = largest(f.TopSectors)
	if len(f.TopSectors) == 1 && slices.Equal(f.TopSectors[0], f.Lines) {
		f.TopSectors = nil
	}
	f.invert()
	f.relations = sync.OnceValue(f.deriveRelations)
	return f, nil
}

// Convert returns the same family with every entry converted, as when symbols
// get values. It fails if convert does, or if a denominator loses its loop momenta.
func Convert[T, U any](f *Of[T], field linalg.Field[U], convert func(T) (U, error)) (*Of[U], error) {
	var failure error
	entry := func(x T) U {
		y, err := convert(x)
		if failure == nil {
			failure = err
		}
		return y
	}
	definition := Definition[U]{
		Name: f.Name, Origin: f.Origin, Loops: f.Loops, Externals: f.Externals, Gram: linalg.Map(f.Gram, entry), MinusI0: f.MinusI0,
		Lines: f.Lines, TopSectors: f.TopSectors, Open: f.Open, Cut: f.Cut, ZeroSectors: f.ZeroSectors, DroppedSectors: f.DroppedSectors,
	}
	for _, d := range f.Denominators {
		definition.Denominators = append(definition.Denominators, Denominator[U]{linalg.Map(d.Form, entry), entry(d.Constant)})
	}
	for _, o := range f.Offsets {
		definition.Offsets = append(definition.Offsets, Offset[U]{o.Line, entry(o.Constant), entry(o.PerD)})
	}
	if failure != nil {
		return nil, failure
	}
	return New(field, definition)
}

// LineName returns D1 for line 0.
func LineName(a int) string { return fmt.Sprint("D", a+1) }

// LineNumbers lists lines as users count them, as in "1, 3".
func LineNumbers(lines []int) string {
	return strings.Join(lists.Map(lines, func(a int) string { return fmt.Sprint(a + 1) }), ", ")
}

// Size returns the number of indices of an integral.
func (f *Of[T]) Size() int { return len(f.Denominators) }

// Momenta returns the number of loop and external momenta.
func (f *Of[T]) Momenta() int { return len(f.Loops) + len(f.Externals) }

// Product returns q_i.q_k through the denominators, (2.3). These are the
// entries of the matrix whose determinant stands in (2.10).
func (f *Of[T]) Product(i, k int) Linear[T] { return f.products[i][k] }

// GramAt returns the products of all momenta where the denominators have some values.
func (f *Of[T]) GramAt(denominators []T) [][]T {
	return linalg.Map(f.products, func(product Linear[T]) T {
		return f.Field.Add(product.Constant, linalg.Dot(f.Field, product.Coefficients, denominators))
	})
}

// Express writes any expression linear in scalar products through the denominators.
func (f *Of[T]) Express(d Denominator[T]) Linear[T] {
	sum := Linear[T]{slices.Repeat([]T{f.Field.Zero()}, f.Size()), d.Constant}
	for i, row := range d.Form {
		for k, c := range row {
			linalg.AddMultiple(f.Field, sum.Coefficients, c, f.products[i][k].Coefficients)
			sum.Constant = f.Field.Add(sum.Constant, f.Field.Mul(c, f.products[i][k].Constant))
		}
	}
	return sum
}

// Changed returns d after q_i has become the sum of change[i][k] q_k, in the momenta of f.
func (f *Of[T]) Changed(d Denominator[T], change [][]T) Denominator[T] {
	d.Form = linalg.Congruent(f.Field, d.Form, change)
	return f.withKinematics(d)
}

// withKinematics moves the products of external momenta into the constant.
func (f *Of[T]) withKinematics(d Denominator[T]) Denominator[T] {
	loops := len(f.Loops)
	d.Form = linalg.Map(d.Form, func(x T) T { return x })
	for i, row := range f.Gram {
		for k, product := range row {
			d.Constant = f.Field.Add(d.Constant, f.Field.Mul(d.Form[loops+i][loops+k], product))
			d.Form[loops+i][loops+k] = f.Field.Zero()
		}
	}
	return d
}

// Coordinates lists the coefficient of each product p_i.q_k in a denominator, for loop momenta i <= k.
func Coordinates[T any](field linalg.Field[T], loops int, d Denominator[T]) []T {
	var row []T
	for i := range loops {
		row = append(row, d.Form[i][i])
		for _, c := range d.Form[i][i+1:] {
			row = append(row, field.Add(c, c))
		}
	}
	return row
}

func (f *Of[T]) coordinates(d Denominator[T]) []T { return Coordinates(f.Field, len(f.Loops), d) }

func (f *Of[T]) invert() {
	field, loops := f.Field, len(f.Loops)
	var matrix [][]T
	constants, places := slices.Repeat([]T{field.Zero()}, f.Size()), linalg.Zeros(field, len(f.independent), f.Size())
	for j, a := range f.independent {
		d := f.Denominators[a]
		matrix, constants[a], places[j][a] = append(matrix, f.coordinates(d)), field.Sub(field.Zero(), d.Constant), field.One()
	}
	inverse, _ := linalg.Solve(field, matrix, places) // complete has made it regular
	zeros := slices.Repeat([]T{field.Zero()}, f.Size())
	f.products = make([][]Linear[T], f.Momenta())
	for i := range f.products {
		f.products[i] = make([]Linear[T], f.Momenta())
		for k := range f.products[i] {
			switch {
			case k < i:
				f.products[i][k] = f.products[k][i]
			case i < loops:
				f.products[i][k] = Linear[T]{inverse[0], linalg.Dot(field, inverse[0], constants)}
				inverse = inverse[1:]
			default:
				f.products[i][k] = Linear[T]{zeros, f.Gram[i-loops][k-loops]}
			}
		}
	}
}

// Restrictions spells what a family says of its sectors beyond its lines: cut
// lines, top sectors, sectors declared to be zero, signs of i0 and offsets. It is empty if there is none.
func (f *Of[T]) Restrictions() (text string) {
	if len(f.Cut)+len(f.TopSectors)+len(f.ZeroSectors)+len(f.DroppedSectors) > 0 {
		text = fmt.Sprint(f.Cut, f.TopSectors, f.ZeroSectors, f.DroppedSectors)
	}
	if len(f.MinusI0) > 0 {
		text += fmt.Sprint(" - i0 ", f.MinusI0)
	}
	if f.Offsets != nil {
		text += fmt.Sprint(" offsets ", f.Offsets)
	}
	return text
}

// largest returns the sectors that lie in no other, sorted and each once.
func largest(sectors [][]int) (tops [][]int) {
	for _, lines := range sectors {
		lines = lists.SortedSet(lines)
		if !slices.ContainsFunc(tops, func(top []int) bool { return holds(top, lines) }) {
			tops = append(slices.DeleteFunc(tops, func(top []int) bool { return holds(lines, top) }), lines)
		}
	}
	slices.SortFunc(tops, slices.Compare)
	return tops
}

func holds(sector, lines []int) bool {
	return !slices.ContainsFunc(lines, func(a int) bool { return !slices.Contains(sector, a) })
}

// DependentError names a denominator that is linear in earlier ones.
type DependentError struct {
	Denominator int
	On          []int // empty if it holds no loop momentum
}

func (e *DependentError) Error() string {
	if len(e.On) == 0 {
		return fmt.Sprintf("D%d does not depend on the loop momenta", e.Denominator+1)
	}
	names := lists.Map(e.On, LineName)
	return fmt.Sprintf("the denominators are dependent: D%d is linear in %s", e.Denominator+1, strings.Join(names, ", "))
}

// complete refuses a denominator without loop momenta, and adds massless squares until
// every scalar product can be expressed: p_i^2 first, then (p_i - q_k)^2.
func (f *Of[T]) complete() error {
	span := linalg.Span[T]{Field: f.Field}
	for a, d := range f.Denominators {
		coordinates := f.coordinates(d)
		if linalg.IsZero(f.Field, coordinates) {
			return &DependentError{Denominator: a}
		}
		if span.Add(coordinates) {
			f.independent = append(f.independent, a)
		}
	}
	loops := len(f.Loops)
	products := loops*(loops+1)/2 + loops*len(f.Externals)
	offer := func(i, k int) {
		momentum := slices.Repeat([]T{f.Field.Zero()}, f.Momenta())
		momentum[k] = f.Field.FromInt(-1)
		momentum[i] = f.Field.One()
		d := f.withKinematics(Square(f.Field, momentum, f.Field.Zero()))
		if span.Dimension() < products && span.Add(f.coordinates(d)) {
			f.independent, f.Denominators = append(f.independent, f.Size()), append(f.Denominators, d)
		}
	}
	for i := range f.Loops {
		offer(i, i)
	}
	for i := range f.Loops {
		for k := i + 1; k < f.Momenta(); k++ {
			offer(i, k)
		}
	}
	return nil
}

// Dependence names the first denominator that is linear in earlier ones. It is nil if there is none
// but the copies that carry offsets.
func (f *Of[T]) Dependence() error {
	for a := range f.Size() - len(f.Offsets) {
		if !slices.Contains(f.independent, a) {
			columns := lists.Map(f.Denominators[:a+1], f.coordinates)
			weights := linalg.Kernel(f.Field, linalg.Transpose(columns), a+1)[0]
			return &DependentError{Denominator: a, On: lists.Places(weights[:a], func(c T) bool { return !f.Field.IsZero(c) })}
		}
	}
	return nil
}

// CheckRegular refuses dependent denominators, and external momenta whose Gram determinant
// vanishes: there the Baikov representation and the usual counting of masters fail.
func (f *Of[T]) CheckRegular() error {
	if err := f.Dependence(); err != nil {
		return fmt.Errorf("in family %s, %w; `reduce` and `apart` take such a family, but this does not", f.Name, err)
	}
	if f.Field.IsZero(linalg.Det(f.Field, f.Gram)) {
		return fmt.Errorf("family %s is at a singular point: the Gram determinant of its external momenta vanishes; `reduce` and `apart` take such a family, but this does not", f.Name)
	}
	return nil
}

// Projected returns the same integrals on the first external momenta whose Gram determinant does not
// vanish. Each other one differs from a sum of those by a vector whose products all vanish, and an
// integral depends on the products alone. Denominators may become dependent, or even constant.
func (f *Of[T]) Projected() Definition[T] {
	field, loops, p := f.Field, len(f.Loops), f.Definition
	shares, kept := linalg.Echelon(field, f.Gram)
	// change[i][k] is the share of new momentum k in old momentum i.
	change := linalg.Zeros(field, f.Momenta(), loops+len(kept))
	for i := range loops {
		change[i][i] = field.One()
	}
	p.Externals = lists.Pick(f.Externals, kept)
	p.Gram = linalg.Block(f.Gram, kept, kept)
	p.Denominators = nil
	for k := range kept {
		for i, share := range shares[k] {
			change[loops+i][loops+k] = share
		}
	}
	for _, d := range f.Denominators {
		d.Form = linalg.Congruent(field, d.Form, change)
		p.Denominators = append(p.Denominators, d)
	}
	return p
}

// Fingerprint returns a cryptographic hash of a family's numbers: its Gram matrix,
// its denominators and its offsets. It seeds the primes at which decisions about the family
// are made, so that no mass or invariant can be built out of one of them.
func Fingerprint(f *Family) uint64 {
	hash := sha256.New()
	var text []byte
	put := func(numbers ...*big.Rat) {
		text = text[:0]
		for _, x := range numbers {
			text = append(x.Num().Append(text, 16), '/')
			text = append(x.Denom().Append(text, 16), ' ')
		}
		hash.Write(text)
	}
	fmt.Fprintln(hash, len(f.Loops), len(f.Externals))
	for _, row := range f.Gram {
		put(row...)
	}
	for _, d := range f.Denominators {
		for _, row := range d.Form {
			put(row...)
		}
		put(d.Constant)
	}
	for _, o := range f.Offsets {
		put(o.Constant, o.PerD)
	}
	return binary.LittleEndian.Uint64(hash.Sum(nil))
}
