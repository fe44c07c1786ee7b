package multivariate

import (
	"context"
	"encoding/binary"
	"math/big"
	"slices"
	"sync"

	"ibp/internal/algebra/formula"
	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/packed"
	"ibp/internal/algebra/scalar"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/lists"
)

// A bundle is functions that one thread or task interpolates together, and whose results share a file.
type bundle struct {
	members []*unknown
	// What the rounds so far have left:
	open   []*unknown
	rounds []int // those with images of the open members
	voids  int   // the others, which met a singular point
}

// A bundle has terms for a fraction of a second. But there are enough to keep many threads busy, and few enough for a file system.
const (
	bundleTerms       = 1 << 21
	shortestBundle    = 1 << 12
	bundlesForThreads = 64
	mostBundles       = 1024
)

func (o *outline) makeBundles() {
	total := o.terms(o.functions)
	share := max(min(bundleTerms, total/bundlesForThreads), total/mostBundles, shortestBundle)
	first, terms := 0, int64(0)
	for i, u := range o.functions {
		if terms += o.size(u); terms >= share || i == len(o.functions)-1 {
			o.bundles = append(o.bundles, bundle{members: o.functions[first : i+1]})
			first, terms = i+1, 0
		}
	}
}

// A verdict is what a round has made of a bundle. It is the first section of the bundle's file.
// If the archive is durable, a second has the numerators of the finished members.
// A helper also spells the long ones, which is most of the work of writing a table. Each text is a further section.
type verdict struct {
	Singular, Inconsistent bool
	Finished               []bool // for each member that was open
}

type storedNumerator struct {
	Content *big.Rat
	Weight  int
	Terms   []byte
	Text    int // its section, or 0
}

// spelledTerms is the length from which a text is worth a section.
const spelledTerms = 1000

// An interpolation holds what the bundles of a round share.
type interpolation struct {
	*round
	*interpolator
	order   *layout
	atSpare tape.Weights
	isRight func(*unknown, scalar.Scalar) bool
	toD     sync.Map // from a depth to its inverseVandermonde
}

func (r *round) newInterpolation() *interpolation {
	n := &interpolation{
		round: r, interpolator: newEvenInterpolator(r.design.grid, r.field, r.Even),
		order: r.Frame.layout(r.design.grid, r.Even), isRight: r.Check.judge(r.Frame),
	}
	x := slices.Clone(r.spare[1:])
	for v := range x {
		x[v] = r.field.Pow(x[v], uint64(r.Even.power(v)))
	}
	n.atSpare = n.monomials(x)
	return n
}

// interpolateBundle takes a bundle through the round, and stores the verdict.
func (n *interpolation) interpolateBundle(ctx context.Context, number int) error {
	b := &n.bundles[number]
	all, err := n.gather(ctx, number)
	if err != nil {
		return err
	}
	sections := make([][]byte, 2)
	store := func(v verdict, numerators []storedNumerator) error {
		sections[0], sections[1] = encode(v), encode(numerators)
		return n.archive.Write(context.WithoutCancel(ctx), resultsFile(n.number, number), sections)
	}
	if all == nil {
		return store(verdict{Singular: true}, nil)
	}
	earlier, err := n.earlierImages(ctx, number)
	if err != nil {
		return err
	}
	fields := append(lists.Map(b.rounds, n.fieldOf), n.fieldOf(n.number))
	primes := newRemainders(fields)
	l := n.lifters.Get().(*lifter)
	defer n.lifters.Put(l)

	v := verdict{Finished: make([]bool, len(b.open))}
	var numerators []storedNumerator
	var kept []byte
	for i, u := range b.open {
		p, consistent := n.coefficients(u, all[i], l)
		all[i] = samples{}
		newest := p.residues[0]
		p.residues = append(earlier(u), newest)
		found, guessed := l.guess(p, primes, n.order)
		v.Finished[i] = guessed && n.isRight(u, n.fraction(u, found))
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case !consistent, guessed && !v.Finished[i] && n.isStable(found, p, fields, l):
			return store(verdict{Inconsistent: true}, nil)
		case !v.Finished[i]:
			kept = appendImage(kept, u, newest)
			continue
		case n.durable:
			stored := storedNumerator{Content: found.content, Weight: found.weight, Terms: found.rest.Encode(nil)}
			if n.helping && found.rest.Len() >= spelledTerms && scalar.IsStandard(found.rest) {
				stored.Text = len(sections)
				sections = append(sections, found.rest.AppendText(nil, formula.Style{Tight: true}))
			}
			numerators = append(numerators, stored)
		}
		if !n.helping {
			if err := n.accept(u, n.fraction(u, found)); err != nil {
				return err
			}
		}
	}
	if kept != nil {
		if err := n.archive.Write(ctx, imagesFile(n.number, number), [][]byte{kept}); err != nil {
			return err
		}
	}
	return store(v, numerators)
}

// isStable reports whether a guess is the same without the newest prime. If it is wrong, more primes cannot help then.
func (n *interpolation) isStable(guess numerator, p images, fields []modular.Field, l *lifter) bool {
	if len(fields) == 1 {
		return false
	}
	p.residues = p.residues[:len(fields)-1]
	before, guessed := l.guess(p, newRemainders(fields[:len(fields)-1]), n.order)
	return guessed && before.content.Cmp(guess.content) == 0 && slices.Equal(before.rest.Encode(nil), guess.rest.Encode(nil))
}

// A file of images has for each function its number, and then its coefficients.
func appendImage(data []byte, u *unknown, residues []uint64) []byte {
	data = slices.Grow(data, (1+len(residues))*wordBytes)
	data = binary.LittleEndian.AppendUint64(data, uint64(u.number))
	for _, x := range residues {
		data = binary.LittleEndian.AppendUint64(data, x)
	}
	return data
}

// earlierImages returns a function that gives those of each open member of a bundle in turn.
func (n *interpolation) earlierImages(ctx context.Context, number int) (func(*unknown) [][]uint64, error) {
	b := &n.bundles[number]
	files := make([][]byte, len(b.rounds))
	for i, round := range b.rounds {
		var found bool
		var err error
		if files[i], found, err = n.archive.Read(ctx, imagesFile(round, number), 0); err != nil || !found {
			return nil, lostUnless(err)
		}
	}
	sizes := map[uint64]int64{}
	for _, u := range b.members {
		sizes[uint64(u.number)] = n.outline.size(u)
	}
	return func(u *unknown) (all [][]uint64) {
		for i, data := range files {
			for function := binary.LittleEndian.Uint64(data); function != uint64(u.number); function = binary.LittleEndian.Uint64(data) {
				data = data[(1+sizes[function])*wordBytes:]
			}
			files[i] = data
			residues := make([]uint64, n.outline.size(u))
			for k := range residues {
				residues[k] = binary.LittleEndian.Uint64(data[(1+k)*wordBytes:])
			}
			all = append(all, residues)
		}
		return all
	}, nil
}

// coefficients turns samples into an image, and reports whether that has the right value at the spare point.
// In the symbols, each lane of the kernels takes one level.
func (n *interpolation) coefficients(u *unknown, s samples, l *lifter) (p images, consistent bool) {
	depth, places := n.depth(u), n.order.falling(s.monomials)
	p = images{monomials: make([]int32, len(places)), starts: make([]int32, len(places)), depth: depth, centre: n.Centre}
	for i, place := range places {
		p.monomials[i] = s.monomials[place]
		p.starts[i] = place * int32(depth)
	}
	spare := make([]uint64, depth)
	l.copied = slices.Grow(l.copied[:0], len(places))[:len(places)]
	for level := 0; level < depth; level += tape.Lanes {
		end := min(depth, level+tape.Lanes)
		for i, start := range p.starts {
			l.copied[i] = tape.Vector{}
			copy(l.copied[i][:], s.values[start:][level:end])
		}
		n.toDifferences(p.monomials, l.copied, &l.workspace)
		n.toPowers(p.monomials, l.copied, &l.workspace)
		for i, start := range p.starts {
			copy(s.values[start:][level:end], l.copied[i][:])
		}
		value := n.evaluate(p.monomials, l.copied, n.atSpare)
		copy(spare[level:], value[:])
	}

	// The image has its rows in the order of the result, since other rounds list the monomials otherwise.
	matrix, image := n.inverseVandermonde(depth), make([]uint64, len(s.values))
	for i, start := range p.starts {
		p.starts[i] = int32(i * depth)
		matrix.apply(n.combiner, image[i*depth:][:depth], s.values[start:][:depth], &l.copied[0])
	}
	p.residues = [][]uint64{image}
	f, inD := n.round.field, make([]uint64, depth)
	matrix.apply(n.combiner, inD, spare, &l.copied[0])
	return p, f.Eval(inD, f.Sub(n.spare[0], uint64(n.Centre))) == s.spare
}

// An inverseVandermonde turns the values on the first levels into the coefficients of the powers of d - Centre.
// For each tape.Lanes of those powers, it has a vector for each level.
type inverseVandermonde [][]tape.Vector

func (n *interpolation) inverseVandermonde(depth int) inverseVandermonde {
	if known, ok := n.toD.Load(depth); ok {
		return known.(inverseVandermonde)
	}
	f := n.round.field
	basis, _ := f.Lagrange(lists.Map(n.levels[:depth], func(d uint64) uint64 { return f.Sub(d, uint64(n.Centre)) }))
	matrix := make(inverseVandermonde, (depth+tape.Lanes-1)/tape.Lanes)
	for _, p := range basis {
		lagrange := n.combiner.Weights(p)
		for i := range matrix {
			var part tape.Vector
			copy(part[:], lagrange[i*tape.Lanes:])
			matrix[i] = append(matrix[i], part)
		}
	}
	n.toD.Store(depth, matrix)
	return matrix
}

func (m inverseVandermonde) apply(c *tape.Combiner, coefficients, values []uint64, buffer *tape.Vector) {
	for i, vectors := range m {
		c.Combine(buffer, values, vectors)
		copy(coefficients[i*tape.Lanes:], buffer[:])
	}
}

// loadResults takes the functions that a round has finished from a durable archive.
func (o *outline) loadResults(ctx context.Context, f File, finished []*unknown) error {
	if !slices.ContainsFunc(finished, func(u *unknown) bool { return u.result.IsZero() }) {
		return nil
	}
	numerators, found, err := read[[]storedNumerator](ctx, o.archive, f, 1)
	if err != nil || !found {
		return lostUnless(err)
	}
	for i, stored := range numerators {
		rest, err := packed.DecodePoly(stored.Terms, o.names)
		if section, archive := stored.Text, o.archive; section > 0 {
			rest = rest.WithText(func() []byte {
				text, _, _ := archive.Read(context.WithoutCancel(ctx), f, section) // without it, the terms are spelled again
				return text
			})
		}
		if err == nil {
			err = o.accept(finished[i], o.fraction(finished[i], numerator{stored.Content, rest, stored.Weight}))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
