package reduce

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/partial"
)

// One integral may be reduced in several ways: in each subfamily that holds its lines, through its
// partial fractions, and after a symmetry of the whole family. All ways must agree, which ties the
// masters of the subfamilies. It is enough to ask that of a few probes in each class of sectors: the subfamilies'
// own masters, and where partial fractions change a sector, its integrals with up to one dot.

type tieKey struct{ factorised, noSymmetries bool }

// ties lead from the masters of the subfamilies to those of the whole family.
type ties struct {
	table   *sector.Table
	classes []*sector.Class // the largest first
	rules   rewriting
	masters [][]int
}

func (t *ties) isOnCut(master []int, o Options) bool {
	class := t.table.Class(sector.Of(master))
	return len(o.Cut) == 0 || slices.ContainsFunc(class.Members, func(s sector.Set) bool { return s.Contains(sector.SetOf(o.Cut)) })
}

// A way is one in which a probe can be reduced.
type way struct {
	probe    int
	pieces   []piece
	underTop bool
}

// table sorts all sectors of the whole family, but those with a line that has no loop momentum left.
func (s *split) table(symmetries bool) (*sector.Table, error) {
	definition := s.point.Definition
	definition.TopSectors = nil
	definition.Lines = slices.DeleteFunc(slices.Clone(definition.Lines), func(a int) bool { return !s.fractions.IsIndependent(1 << a) })
	f, err := family.New(s.point.Field, definition)
	if err != nil {
		return nil, err
	}
	return sector.NewTable(f, 0, symmetries)
}

func (s *split) ties(ctx context.Context, o Options) (_ *ties, err error) {
	key := tieKey{o.Factorised, o.NoSymmetries}
	if s.tied[key] != nil {
		return s.tied[key], nil
	}
	t := &ties{}
	if t.table, err = s.table(!o.NoSymmetries); err != nil {
		return nil, err
	}
	if err := t.table.Prepare(ctx, len(s.whole.Lines)); err != nil {
		return nil, err
	}
	var subfamilies []sector.Set
	for lines := len(s.whole.Lines); lines > 0; lines-- {
		for _, class := range t.table.Level(lines) {
			if slices.ContainsFunc(class.Members, s.fractions.IsIndependent) {
				t.classes = append(t.classes, class)
			}
			for _, member := range class.Members {
				if s.fractions.IsNormal(member) {
					subfamilies = append(subfamilies, s.fractions.Subfamily(member))
				}
			}
		}
	}
	subfamilies = slices.Compact(slices.Sorted(slices.Values(subfamilies)))
	ways, err := s.ways(ctx, t, subfamilies, o)
	if err == nil {
		err = s.agree(ctx, t, subfamilies, ways, o)
	}
	if err != nil {
		return nil, err
	}
	s.tied[key] = t
	return t, nil
}

// ways lists those of all probes, probe by probe.
func (s *split) ways(ctx context.Context, t *ties, subfamilies []sector.Set, o Options) ([]way, error) {
	w := wayFinder{split: s, table: t.table, subfamilies: subfamilies}
	probes := map[*sector.Class][][]int{} // in the representative
	offer := func(class *sector.Class, indices []int) {
		if indexOf(probes[class], indices) < 0 {
			probes[class] = append(probes[class], slices.Clone(indices))
		}
	}
	for _, subfamily := range subfamilies {
		r, err := s.subfamily(subfamily)
		if err != nil {
			return nil, err
		}
		masters, err := r.Masters(ctx, Options{NoSymmetries: o.NoSymmetries})
		if err != nil {
			return nil, err
		}
		for _, local := range masters {
			master := s.inWhole(local, subfamily)
			if slices.Min(master) < 0 { // a symmetry of the whole family says nothing of numerators
				w.addInSubfamily(master, scalar.Int(1), subfamily)
				w.addApart(ctx, master, scalar.Int(1))
				w.probe++
			} else if lines := sector.Of(master); t.table.Class(lines) != nil {
				image, _ := w.toRepresentative(master)
				offer(t.table.Class(lines), image)
			}
		}
	}
	for _, class := range t.classes {
		changed := slices.ContainsFunc(class.Members, func(m sector.Set) bool { return !s.fractions.IsNormal(m) })
		for dots := 0; changed && dots <= 1; dots++ {
			for indices := range withPowers(class.Representative(), s.whole.Size(), dots, 0) {
				offer(class, indices)
			}
		}
		w.addClass(ctx, class, probes[class], changed)
	}
	return w.ways, w.err
}

// A wayFinder gathers ways, up to the first error.
type wayFinder struct {
	*split
	table       *sector.Table
	subfamilies []sector.Set
	probe       int
	ways        []way
	err         error
}

func (w *wayFinder) toRepresentative(indices []int) (image []int, sign scalar.Scalar) {
	s := sector.Of(indices)
	if w.table.Class(s).Representative() == s {
		return indices, scalar.Int(1)
	}
	return moved(w.table.ToRepresentative(s), indices, false)
}

// moved returns the integral that, times a sign, equals one without numerators, by a symmetry or by its inverse.
func moved(symmetry *sector.Symmetry, indices []int, inverse bool) (image []int, sign scalar.Scalar) {
	image, sign = make([]int, len(indices)), scalar.Int(1)
	for _, from := range symmetry.From.Lines() {
		flips, to := symmetry.Sign[from] < 0, symmetry.Place[from]
		if inverse {
			from, to = to, from
		}
		image[to] = indices[from]
		if flips && indices[from]%2 == 1 {
			sign = sign.Neg()
		}
	}
	return image, sign
}

// addClass adds the images of some probes in every member. The symmetries within a sector count only
// if partial fractions change it, since the subfamilies know the others.
func (w *wayFinder) addClass(ctx context.Context, class *sector.Class, probes [][]int, changed bool) {
	if len(probes) == 0 {
		return
	}
	var symmetries []*sector.Symmetry
	for _, member := range class.Members[1:] {
		symmetries = append(symmetries, w.table.ToRepresentative(member))
	}
	if changed {
		symmetries = append(symmetries, w.table.Automorphisms(class)...)
	}
	for _, probe := range probes {
		w.add(ctx, probe, scalar.Int(1))
		for _, symmetry := range symmetries {
			image, sign := moved(symmetry, probe, true)
			w.add(ctx, image, sign)
		}
		w.probe++
	}
}

func (w *wayFinder) add(ctx context.Context, indices []int, sign scalar.Scalar) {
	s := sector.Of(indices)
	if !w.fractions.IsNormal(s) {
		w.addApart(ctx, indices, sign)
		return
	}
	for _, subfamily := range w.subfamilies {
		if subfamily.Contains(s) {
			w.addInSubfamily(indices, sign, subfamily)
		}
	}
}

func (w *wayFinder) addInSubfamily(indices []int, sign scalar.Scalar, subfamily sector.Set) {
	w.ways = append(w.ways, way{w.probe, []piece{{partial.Term{Indices: indices, Coefficient: sign}, subfamily}}, w.isUnderTop(sector.Of(indices))})
}

func (w *wayFinder) addApart(ctx context.Context, indices []int, sign scalar.Scalar) {
	pieces, err := w.pieces(ctx, indices, sign)
	w.ways, w.err = append(w.ways, way{w.probe, pieces, w.isUnderTop(sector.Of(indices))}), cmp.Or(w.err, err)
}

// agree sets the rules that make all ways of each probe equal, and the masters that are left.
func (s *split) agree(ctx context.Context, t *ties, subfamilies []sector.Set, ways []way, o Options) error {
	sums := make([][]piece, len(ways))
	for i, w := range ways {
		sums[i] = w.pieces
	}
	results, err := s.inSubfamilies(ctx, sums, o, nil)
	if err != nil {
		return err
	}
	var relations [][]Term
	for i := 1; i < len(ways); i++ {
		if ways[i].probe == ways[i-1].probe {
			relations = append(relations, addMultiple(slices.Clone(results[i]), scalar.Int(-1), results[i-1]))
		}
	}
	// Within a sector the masters of one subfamily stay together, as a factorised basis needs.
	first := map[integralKey]int{}
	for i, subfamily := range slices.Backward(subfamilies) {
		masters, err := s.subfamilies[subfamily].Masters(ctx, Options{Factorised: o.Factorised, NoSymmetries: o.NoSymmetries})
		if err != nil {
			return err
		}
		for _, local := range masters {
			first[keyOf(s.inWhole(local, subfamily))] = i
		}
	}
	bySector := func(a, b []int) int {
		return cmp.Or(sector.Of(a).Count()-sector.Of(b).Count(), cmp.Compare(sector.Of(a), sector.Of(b)))
	}
	t.rules, err = solveForGreatest(ctx, relations, func(a, b []int) int {
		return cmp.Or(bySector(a, b), first[keyOf(a)]-first[keyOf(b)], compareMasters(a, b))
	})
	left := map[integralKey][]int{}
	for i, w := range ways {
		for _, term := range t.rules.apply(results[i]) {
			if w.underTop {
				left[keyOf(term.Master)] = term.Master
			}
		}
	}
	t.masters = slices.SortedFunc(maps.Values(left), func(a, b []int) int {
		return cmp.Or(sector.Of(b).Count()-sector.Of(a).Count(), bySector(a, b), compareMasters(a, b))
	})
	return err
}
