package kirajob

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/format/familyfile"
	"ibp/internal/format/infix"
	"ibp/internal/format/kirafile"
	"ibp/internal/format/table"
	"ibp/internal/reduce/multifamily"
	"ibp/internal/support/job"
)

// settings are all that decides a rule, beside the families. A database holds them as JSON.
type settings struct {
	Ordering             int
	Values               []assignment
	Preferred, Relations source
	Seeds                map[string][]sector.Set // by the names of the families
	// KeepsUnit says that the rules have the symbol_to_replace_by_one.
	KeepsUnit bool
	// Permutes says that the masters are chosen after Kira's permutation of the propagators. It is false in files of version 1.
	Permutes bool
}

// A task is some settings, worked out.
type task struct {
	multifamily.Problem
	*folder
	dimension *scalar.Scalar                             // nil if d stays a symbol
	bare      int                                        // how many preferred masters come before the combinations
	variables []string                                   // of the coefficients, in Kira's order
	set       func(scalar.Scalar) (scalar.Scalar, error) // gives all but d their values
}

// newTask loads the families up to the last one, and those that the settings name.
func (f *folder) newTask(ctx context.Context, s settings, last int) (*task, error) {
	t := &task{folder: f, Problem: multifamily.Problem{Ordering: multifamily.Ordering(s.Ordering), Folder: f.work}}
	set, err := t.substitution(ctx, s)
	if err != nil {
		return nil, err
	}
	t.set = set
	var lists [2][]multifamily.Preferred
	for k, file := range []source{s.Preferred, s.Relations} {
		if lists[k], err = f.entries(ctx, file, familyfile.AnyFamily); err != nil {
			return nil, err
		}
		for _, entry := range lists[k] {
			for i, term := range entry.Sum {
				if entry.Sum[i].Coefficient, err = set(term.Coefficient); err != nil {
					return nil, fmt.Errorf("%s: %w", file.Path, err)
				}
				last = max(last, term.Family)
			}
		}
	}
	// Kira ranks the combinations above the single integrals.
	t.Preferred = slices.DeleteFunc(slices.Clone(lists[0]), func(p multifamily.Preferred) bool { return p.IsNamed })
	t.bare = len(t.Preferred)
	t.Preferred = append(t.Preferred, slices.DeleteFunc(lists[0], func(p multifamily.Preferred) bool { return !p.IsNamed })...)
	if err := t.addFamilies(ctx, s, last); err != nil {
		return nil, err
	}
	for _, relation := range lists[1] {
		if !relation.IsNamed {
			return nil, fmt.Errorf("%s: %s has no coefficient; each line of a relation is like box[1,1,1,1]*(d - 4)", s.Relations.Path, f.spell(relation.Sum[0].Integral))
		}
		if s.KeepsUnit {
			if err := t.restoreUnit(ctx, relation.Sum); err != nil {
				return nil, fmt.Errorf("%s: %w", s.Relations.Path, err)
			}
		}
		t.Relations = append(t.Relations, relation.Sum)
	}
	return t, nil
}

// substitution returns what gives the symbols their values. That of d goes to the reduction, and does not change the families.
func (t *task) substitution(ctx context.Context, s settings) (func(scalar.Scalar) (scalar.Scalar, error), error) {
	var symbols []string
	var values []scalar.Scalar
	t.variables = append([]string{scalar.NameD}, t.Invariants...)
	for _, a := range s.Values {
		value, err := table.ParseScalar(ctx, a.Value)
		if err != nil {
			return nil, err
		}
		t.variables = slices.DeleteFunc(t.variables, func(name string) bool { return name == a.Symbol })
		for _, name := range value.Variables() {
			if !slices.Contains(t.variables, name) {
				t.variables = append(t.variables, name)
			}
		}
		if a.Symbol == scalar.NameD {
			t.dimension = &value
		} else {
			symbols, values = append(symbols, a.Symbol), append(values, value)
		}
	}
	if t.Unit != "" && !s.KeepsUnit {
		symbols, values = append(symbols, t.Unit), append(values, scalar.Int(1))
		t.variables = slices.DeleteFunc(t.variables, func(name string) bool { return name == t.Unit })
	}
	set := func(c scalar.Scalar) (_ scalar.Scalar, err error) {
		for i := 0; i < len(symbols) && err == nil; i++ {
			c, err = c.Substitute(ctx, symbols[i], values[i])
		}
		return c, err
	}
	if t.dimension != nil {
		dimension, err := set(*t.dimension)
		if err != nil {
			return nil, fmt.Errorf("--set_value d: %w", err)
		}
		t.dimension = &dimension
	}
	return set, nil
}

func (t *task) addFamilies(ctx context.Context, s settings, last int) error {
	if err := t.loadThrough(ctx, last); err != nil {
		return err
	}
	t.Families = make([]multifamily.Family, last+1)
	return job.Each(ctx, last+1, func(place int) (err error) {
		f := t.families[place].Of
		if len(s.Values) > 0 || t.Unit != "" && !s.KeepsUnit {
			if f, err = family.Convert(f, scalar.Field{}, t.set); err != nil {
				return fmt.Errorf("family %s at the given values: %w", t.Names[place], err)
			}
		}
		t.Families[place] = multifamily.Family{Symbolic: f, Seeded: s.Seeds[f.Name]}
		if s.Permutes {
			t.Families[place].Permutation = t.families[place].Permutation
		}
		return t.addOffsets(ctx, place)
	})
}

// scalesWithUnit reports whether keeping the unit as a symbol costs the families nothing.
func (t *task) scalesWithUnit(places []int) bool {
	return !slices.ContainsFunc(places, func(place int) bool {
		f := t.Families[place].Symbolic
		return slices.Contains(family.Symbols(f), t.Unit) && family.FindScaling(f, nil).Weights[t.Unit] == 0
	})
}

// restoreUnit makes a relation homogeneous, since its author may have set the unit to 1.
func (t *task) restoreUnit(ctx context.Context, relation multifamily.Sum) error {
	var first *big.Rat
	for i, term := range relation {
		scaling := family.FindScaling(t.Families[term.Family].Symbolic, nil)
		power := func(weight *big.Rat) (scalar.Scalar, error) {
			if weight.IsInt() && weight.Num().IsInt64() {
				return scalar.Symbol(t.Unit).Pow(int(weight.Num().Int64()))
			}
			return scalar.Scalar{}, fmt.Errorf("no whole power of %s gives the terms with %s one dimension", t.Unit, t.spell(term.Integral))
		}
		unit := int64(scaling.Weights[t.Unit])
		if unit == 0 {
			return fmt.Errorf("%s cannot be restored by dimension, since family %s does not scale with it", t.Unit, t.Names[term.Family])
		}
		weight := new(big.Rat)
		for a, line := range scaling.Lines {
			weight.Add(weight, new(big.Rat).Mul(line, big.NewRat(int64(term.Indices[a]), unit)))
		}
		if i == 0 {
			first = weight
		}
		c, err := term.Coefficient.Substitute(ctx, t.Unit, scalar.Int(1))
		if err != nil {
			return err
		}
		for _, symbol := range c.Symbols() {
			factor, err := power(big.NewRat(-int64(scaling.Weights[symbol]), unit))
			if err == nil {
				c, err = c.Substitute(ctx, symbol, scalar.Symbol(symbol).Mul(factor))
			}
			if err != nil {
				return err
			}
		}
		factor, err := power(new(big.Rat).Sub(weight, first))
		if err != nil {
			return err
		}
		relation[i].Coefficient = c.Mul(factor)
	}
	return nil
}

// name spells a master as Kira does.
func (t *task) name(master multifamily.Integral) string {
	if master.Family == multifamily.Named {
		return fmt.Sprintf("%s[%d]", kirafile.Combination, master.Indices[0]-t.bare+1)
	}
	return t.spell(master)
}

// An assignment is a --set_value.
type assignment struct{ Symbol, Value string }

// parseValues returns the assignments that have an effect, in the order in which they are to be applied.
// That does not depend on the order of the options: each comes before those for the symbols in its value.
// A user-defined system may have any symbol.
func (r *Run) parseValues(ctx context.Context, anySymbol bool) (ordered []assignment, _ error) {
	values, err := r.givenValues(ctx)
	if err != nil {
		return nil, err
	}
	used := slices.Concat(r.Invariants, []string{scalar.NameD})
	for len(values) > 0 {
		left := slices.Sorted(maps.Keys(values))
		next := slices.IndexFunc(left, func(symbol string) bool {
			return !slices.ContainsFunc(left, func(other string) bool {
				return other != symbol && slices.Contains(values[other].Symbols(), symbol)
			})
		})
		if next < 0 {
			return nil, fmt.Errorf("the values that --set_value gives %s depend on one another in a circle", strings.Join(left, ", "))
		}
		symbol, value := left[next], values[left[next]]
		delete(values, symbol)
		switch {
		case !anySymbol && !slices.Contains(used, symbol):
			job.Note(ctx, "--set_value has no effect on %s, which is not one of the kinematic_invariants", symbol)
		case symbol != scalar.NameD && value.HasDimension() && !r.isOffset(symbol):
			return nil, fmt.Errorf("--set_value %s: a family cannot depend on d", symbol)
		default:
			ordered = append(ordered, assignment{symbol, value.String()})
			used = append(used, value.Symbols()...)
		}
	}
	return ordered, nil
}

// givenValues returns the value of each symbol but the unit.
func (r *Run) givenValues(ctx context.Context) (map[string]scalar.Scalar, error) {
	values := map[string]scalar.Scalar{}
	for _, given := range r.Values {
		symbol, text, ok := strings.Cut(given, "=")
		symbol = infix.SymbolName(strings.TrimSpace(symbol))
		if !ok || symbol == "" {
			return nil, fmt.Errorf("--set_value takes a symbol and its value, as in s=3/7, not %q", given)
		}
		value, err := table.ParseScalar(ctx, text)
		earlier, again := values[symbol]
		switch {
		case err != nil:
			return nil, fmt.Errorf("--set_value %s: %w", symbol, err)
		case symbol == r.Unit && !value.IsOne():
			return nil, fmt.Errorf("--set_value cannot change %s, which is the symbol_to_replace_by_one", symbol)
		case again && !earlier.Equal(value):
			return nil, fmt.Errorf("--set_value gives %s two values", symbol)
		case symbol != r.Unit:
			values[symbol] = value
		}
	}
	return values, nil
}
