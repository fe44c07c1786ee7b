package interp

import (
	"context"
	"fmt"

	"ibp/internal/algebraic"
	"ibp/internal/expr"
	"ibp/internal/roots"
)

// A Root is a solution of (4.4) in one sector of a family.
type Root struct {
	roots.Root
	Owner *Family
}

// Type implements Value.
func (*Root) Type() string { return "root" }

func (r *Root) String() string {
	return fmt.Sprintf("lambda_root(%s, lines=%s, lambda=%s)", r.Owner, Lines(r.Hard).List(), NumberList(r.Lambda))
}

func (r *Root) fields() []Field {
	return []Field{
		{"lambda", NumberList(r.Lambda)},
		{"hard", NumberList(r.HardLambda())},
		{"soft", NumberList(r.SoftLambda())},
		{"regular", Bool(r.Regular)},
		{"lines", Lines(r.Hard).List()},
		{"family", r.Owner},
	}
}

// NumberList returns a list of numbers.
func NumberList(numbers []algebraic.Number) List {
	return ListOf(numbers, func(x algebraic.Number) Value { return Expr{expr.FromNumber(x)} })
}

// solvedSectors keeps a family's roots by their hard lines.
type solvedSectors map[string]List

// Roots returns the list of all roots of (4.4) with those hard lines.
func (f *Family) Roots(ctx context.Context, hard Lines) (List, error) {
	numeric, err := f.Numeric()
	if err == nil {
		err = numeric.CheckKinematics()
	}
	if err != nil {
		return List{}, err
	}
	if last := len(hard) - 1; last >= 0 && hard[last] >= numeric.Size() {
		return List{}, fmt.Errorf("family %s has no line %d: its denominators are D1 to D%d", f.Name(), hard[last]+1, numeric.Size())
	}
	solved, _ := Learned(f, func() (solvedSectors, error) { return solvedSectors{}, nil })
	key := fmt.Sprint(hard)
	if _, known := solved[key]; !known {
		found, err := roots.Solve(ctx, numeric, hard)
		if err != nil {
			return List{}, err
		}
		solved[key] = ListOf(found, func(r roots.Root) Value { return &Root{r, f} })
	}
	return solved[key], nil
}
