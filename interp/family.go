package interp

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"reflect"
	"slices"
	"strings"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/amplitude"
	"ibp/internal/baikov/roots"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/momentum"
	"ibp/internal/support/lists"
	"ibp/internal/support/message"
	"ibp/internal/symbolic/expr"
	"ibp/lang"
)

// A Family is a family of integrals together with the function that stands for them.
type Family struct {
	Symbolic *family.Of[scalar.Scalar]
	Function *expr.Function

	origin  string // the expression that made the family, while it has no name
	unnoted int    // the number of numerators that completed it, while no note has listed them
	learned map[reflect.Type]any
}

// Unnamed is the name of a family until a script gives it one.
const Unnamed = "unnamed"

// InnerFamily makes one that no script sees, for a built-in function's own work.
func InnerFamily(symbolic *family.Of[scalar.Scalar]) *Family {
	renamed := *symbolic
	renamed.Given = symbolic.Size()
	f := &Family{Symbolic: &renamed, learned: map[reflect.Type]any{}}
	f.Function = expr.NewOwnedFunction(symbolic.Name, symbolic.Size(), f)
	return f
}

// newFamily also makes the family's momenta known to the session.
func (in *Interpreter) newFamily(symbolic *family.Of[scalar.Scalar], name, origin string) *Family {
	renamed := *symbolic
	renamed.Name = name
	f := InnerFamily(&renamed)
	f.origin = origin
	f.unnoted = symbolic.Size() - symbolic.Given
	in.addMomenta(amplitude.Momenta(symbolic))
	return f
}

// noteCompletion lists the numerators that were added to a family that is now called so. It does that once for the
// family, and once for a place in a script, where a loop may make thousands.
func (f frame) noteCompletion(place lang.Node, completed *Family, called string) {
	size := completed.Symbolic.Size()
	if completed.unnoted > 0 && !f.noted[place] {
		added := lists.Map(lists.UpTo(size)[size-completed.unnoted:], func(a int) string { return momentum.DenominatorText(completed.Symbolic, a) })
		f.noteOnce(place, "%s is completed with %s: %s", called, message.Counted(len(added), "numerator", "numerators"), strings.Join(added, ", "))
	}
	completed.unnoted = 0
}

// NewFamily makes a value of a family. Until a script names it, it prints as this call.
func (c *Call) NewFamily(symbolic *family.Of[scalar.Scalar]) *Family {
	var args []string
	for i, v := range c.Args {
		if param := c.builtin.Params[i]; v != nil && strings.HasSuffix(param, "=") {
			args = append(args, param+v.String())
		} else if v != nil {
			args = append(args, v.String())
		}
	}
	f := c.frame.newFamily(symbolic, Unnamed, c.builtin.Name+"("+strings.Join(args, ", ")+")")
	// A function may make families by the dozen, so there the note waits until one gets a name.
	if c.frame.calls == 0 {
		c.frame.noteCompletion(c.syntax, f, "the family")
	}
	return f
}

// DeclareFamily binds a family for the whole session, to the first of some names that is free or holds an equal one.
func (c *Call) DeclareFamily(symbolic *family.Of[scalar.Scalar], names func(attempt int) string) (_ *Family, isNew bool) {
	for attempt := 0; ; attempt++ {
		name := names(attempt)
		old, isTaken := c.frame.scope.lookup(name)
		if _, isFamily := old.(*Family); isTaken && !isFamily || c.frame.isMomentum(name) {
			continue
		}
		f := c.frame.newFamily(symbolic, name, "")
		f.unnoted = 0
		if !isTaken {
			c.frame.globals.set(name, f)
			return f, true
		}
		if old := old.(*Family); old.Symbolic.Size() == symbolic.Size() && Equal(old, f) {
			return old, false
		}
	}
}

// NoteOnce gives one note for the place of the call, however often a loop passes there.
func (c *Call) NoteOnce(format string, args ...any) { c.frame.noteOnce(c.syntax, format, args...) }

// FamilyOf returns the family whose integrals fn stands for. It refuses offsets.
func FamilyOf(fn *expr.Function) (*Family, error) {
	if fn.HasOffsets() {
		return nil, errOffsets(fn)
	}
	if f, ok := fn.Owner().(*Family); ok {
		return f, nil
	}
	return nil, fmt.Errorf("%s is a plain function, not a family", fn.Name())
}

// bindFamily keeps a family that is defined again unchanged, so that earlier results still match.
func (f frame) bindFamily(name *lang.Name, symbolic *family.Of[scalar.Scalar]) error {
	defined := f.newFamily(symbolic, name.Text, "")
	if !f.noted[name.Pos] {
		if err := symbolic.Dependence(); err != nil {
			f.noteOnce(name.Pos, "in family %s, %v; reduce takes partial fractions", name.Text, err)
		}
	}
	f.noteCompletion(name, defined, "family "+name.Text)
	if old, ok := f.scope.values[name.Text].(*Family); ok && Equal(old, defined) {
		if symbolic.Open && !old.Symbolic.Open {
			clear(old.learned)
		}
		kept := *old.Symbolic
		if symbolic.Origin.Name != "" || symbolic.Open {
			kept = *defined.Symbolic // it tells which tables are the family's
		}
		// Short lists of indices stay valid when a written script states the numerators too.
		kept.Origin.Stated = min(old.StatedIndices(), defined.StatedIndices())
		old.Symbolic = &kept
		return nil
	}
	return f.bind(name, defined)
}

// UseOriginalName makes the family that a variable holds print under the name that
// it has in its file. That name need not be one that a script could bind.
func (in *Interpreter) UseOriginalName(variable string) {
	if f, ok := in.globals.values[variable].(*Family); ok && f.Symbolic.Origin.Name != "" {
		in.globals.values[variable] = in.newFamily(f.Symbolic, f.Symbolic.Origin.Name, "")
	}
}

func (f frame) nameFamily(s *lang.NameFamily) error {
	given, err := evalAs(f, s.Value, asFamily)
	if err != nil {
		return err
	}
	return f.bindCopy(s.Name, given)
}

func (f frame) bindCopy(name *lang.Name, given *Family) error {
	f.noteCompletion(name, given, "family "+name.Text)
	return f.bindFamily(name, given.Symbolic)
}

func asFamily(v Value) (*Family, error) { return as[*Family]("a family", v) }

// Name returns the name of the family's integrals.
func (f *Family) Name() string { return f.Function.Name() }

// StatedIndices implements expr.Owner.
func (f *Family) StatedIndices() int { return f.Symbolic.Origin.Stated }

// Type implements Value.
func (*Family) Type() string { return "family" }

func (f *Family) String() string {
	if f.origin != "" {
		return f.origin
	}
	return f.Name()
}

func (f *Family) fields() []Field {
	return []Field{
		{"loops", Int(len(f.Symbolic.Loops))},
		{"size", Int(f.Symbolic.Size())},
		{"lines", Lines(f.Symbolic.Lines).List()},
		{"definition", String(momentum.Definition(f.Symbolic))},
	}
}

func (f *Family) sameIntegrals(other *Family) bool {
	return momentum.Definition(f.Symbolic) == momentum.Definition(other.Symbolic)
}

// Learned returns the T that f keeps, calling learn if it has none yet. A failure is not kept.
func Learned[T any](f *Family, learn func() (T, error)) (T, error) {
	key := reflect.TypeFor[T]()
	if known, ok := f.learned[key]; ok {
		return known.(T), nil
	}
	t, err := learn()
	if err == nil {
		f.learned[key] = t
	}
	return t, err
}

// Numeric returns the family if its masses and invariants are rational numbers.
func (f *Family) Numeric() (*family.Family, error) {
	return Learned(f, func() (*family.Family, error) {
		if symbols := family.Symbols(f.Symbolic); symbols != nil {
			return nil, f.AskForValues(fmt.Errorf("this needs numbers, but family %s depends on %s", f.Name(), strings.Join(symbols, ", ")))
		}
		return family.Convert(f.Symbolic, linalg.Rationals{}, func(s scalar.Scalar) (*big.Rat, error) {
			if r, ok := s.Rat(); ok {
				return r, nil
			}
			return nil, fmt.Errorf("this needs rational masses and invariants, but family %s has %s", f.Name(), s)
		})
	})
}

// AskForValues adds to an error the line that gives the family's symbols values.
func (f *Family) AskForValues(err error) error {
	return withFix(err, "family point = substitute [%s -> ...] in %s", strings.Join(family.Symbols(f.Symbolic), " -> ..., "), f)
}

// offsetFamilies are those that FamilyWithOffsets has made of one family.
type offsetFamilies map[*expr.Function]*Family

// FamilyWithOffsets is FamilyOf for a function that may have offsets. Each choice of them is a family of
// its own, whose Symbolic has more indices: convert them with its Split and Integral. It is no value of a script.
func (c *Call) FamilyWithOffsets(fn *expr.Function) (*Family, error) {
	f, err := FamilyOf(fn.Base())
	if err != nil || !fn.HasOffsets() {
		return f, err
	}
	known, _ := Learned(f, func() (offsetFamilies, error) { return offsetFamilies{}, nil })
	if known[fn] != nil {
		return known[fn], nil
	}
	var offsets []family.Offset[scalar.Scalar]
	for a, offset := range fn.Offsets() {
		if offset.IsZero() {
			continue
		}
		o, err := family.NewOffset(c.Context, a, offset)
		if err != nil {
			return nil, err
		}
		offsets = append(offsets, o)
	}
	symbolic, err := f.Symbolic.WithOffsets(offsets)
	if err != nil {
		return nil, err
	}
	known[fn] = &Family{Symbolic: symbolic, Function: fn, learned: map[reflect.Type]any{}}
	return known[fn], nil
}

// Integral returns the integral that some indices of the Symbolic family stand for.
func (f *Family) Integral(indices []int) expr.Integral {
	return expr.Integral{Function: f.Function, Indices: f.Symbolic.Join(indices)}
}

func errOffsets(fn *expr.Function) error {
	offset := slices.IndexFunc(fn.Offsets(), func(s scalar.Scalar) bool { return !s.IsZero() })
	return fmt.Errorf("this takes only integer indices, but index %d of %s is an integer plus %s", offset+1, fn.Name(), fn.Offsets()[offset])
}

// A Root is a solution of (4.4) in one sector of a family.
type Root struct {
	roots.Symbolic
	Owner *Family
}

// Type implements Value.
func (*Root) Type() string { return "root" }

func (r *Root) String() string {
	return fmt.Sprintf("lambda_root(%s, lines=%s, lambda=%s)", r.Owner, Lines(r.Hard).List(), ScalarList(r.Lambda))
}

func (r *Root) fields() []Field {
	return []Field{
		{"lambda", ScalarList(r.Lambda)},
		{"hard", ScalarList(r.HardLambda())},
		{"soft", ScalarList(r.SoftLambda())},
		{"regular", Bool(r.Regular)},
		{"lines", Lines(r.Hard).List()},
		{"family", r.Owner},
	}
}

// ScalarList returns a list of scalars.
func ScalarList(scalars []scalar.Scalar) List {
	return ListOf(scalars, func(x scalar.Scalar) Value { return Expr{expr.FromScalar(x)} })
}

// solvedSectors keeps a family's roots by their hard lines.
type solvedSectors map[string]List

// Roots returns the list of all roots of (4.4) with those hard lines.
func (f *Family) Roots(ctx context.Context, hard Lines) (List, error) {
	if family.Symbols(f.Symbolic) == nil {
		if _, err := f.Numeric(); err != nil {
			return List{}, err
		}
	}
	if err := f.Symbolic.CheckRegular(); err != nil {
		return List{}, err
	}
	if last := len(hard) - 1; last >= 0 && hard[last] >= f.Symbolic.Size() {
		return List{}, fmt.Errorf("family %s has no line %d: its denominators are D1 to D%d", f.Name(), hard[last]+1, f.Symbolic.Size())
	}
	solved, _ := Learned(f, func() (solvedSectors, error) { return solvedSectors{}, nil })
	key := fmt.Sprint(hard)
	if _, known := solved[key]; !known {
		found, err := roots.SolveSymbolic(ctx, f.Symbolic, hard)
		if _, notQuadratic := errors.AsType[*roots.NotQuadraticError](err); notQuadratic || errors.Is(err, roots.ErrTooLarge) {
			err = f.AskForValues(err)
		}
		if err != nil {
			return List{}, err
		}
		solved[key] = ListOf(found, func(r roots.Symbolic) Value { return &Root{r, f} })
	}
	return solved[key], nil
}
