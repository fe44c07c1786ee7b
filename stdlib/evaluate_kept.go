package stdlib

import (
	"weak"

	"ibp/internal/amplitude/flow"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

// A keptEvaluator serves the whole session, since families share subgraphs and boundary values.
// It starts afresh after so many families, so that a scan over points does not grow.
type keptEvaluator struct {
	*flow.Evaluator
	served map[weak.Pointer[expr.Function]]bool
}

const keptFamilies = 16

// evaluatorFor returns the evaluator for a call's first argument.
func evaluatorFor(c *interp.Call) *flow.Evaluator {
	kept := interp.Kept(c, func() *keptEvaluator { return &keptEvaluator{} })
	var families []weak.Pointer[expr.Function]
	hasNew := false
	for _, function := range interp.Functions(c.Args[0]) {
		family := weak.Make(function)
		families = append(families, family)
		hasNew = hasNew || !kept.served[family]
	}
	if kept.Evaluator == nil || hasNew && len(kept.served) >= keptFamilies {
		*kept = keptEvaluator{newEvaluator(c), map[weak.Pointer[expr.Function]]bool{}}
	}
	for _, family := range families {
		kept.served[family] = true
	}
	return kept.Evaluator
}

func newEvaluator(c *interp.Call) *flow.Evaluator {
	e := flow.New()
	e.KeepIn(c.WorkFolder())
	return e
}
