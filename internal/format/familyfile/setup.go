package familyfile

import (
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"ibp/internal/format/infix"
	"ibp/internal/format/wolfram"
	"ibp/internal/support/lists"
)

// setup follows a script of FIRE, LiteRed, NeatIBP, AMFlow or Blade, statement by statement. It takes
// those that assign or that define a family. Any other is passed over, but the names that it may
// change lose their values, so a family that needs one of them is refused.
type setup struct {
	infix.Scanner
	values    wolfram.Values
	vectors   []string                 // those that LiteRed's Declare has named
	products  []*wolfram.Node          // LiteRed's kinematics, as rules
	amflow    map[string]*wolfram.Node // the entries of AMFlowInfo
	drafts    []*draft
	notes     []string
	statement wolfram.Statement
}

// A draft is a family as a script states it.
type draft struct {
	at                                         int
	name                                       string
	loops, externals, denominators, kinematics *wolfram.Node
	// The rest may be nil.
	restrictions, positive *wolfram.Node // FIRE's
	cut, pattern, appended *wolfram.Node // LiteRed's
	vectors                []string      // LiteRed's, from which the external momenta follow
	conservation, top      *wolfram.Node // AMFlow's and Blade's
	notes                  []string
}

var (
	looksLikeSetup = regexp.MustCompile(`\b(Propagators|NewDsBasis|NewBasis|AMFlowInfo|BLFamilyDefine)\b`)
	plainName      = regexp.MustCompile(`^\pL[\pL\d_]*$`)
	ownPackage     = regexp.MustCompile(`(?i)fire|litered|neatibp|amflow|blade`)
)

// defining are the functions without which the family would be another.
var defining = []string{"NewDsBasis", "NewBasis", "Declare", "SetConstraints", "PrepareIBP", "CreateNewBasis", "BLFamilyDefine"}

func parseSetup(path, text, name string) (File, error) {
	s := &setup{Scanner: infix.Scanner{File: path, Text: text}, values: wolfram.Values{}, amflow: map[string]*wolfram.Node{}}
	for _, s.statement = range wolfram.Statements(&s.Scanner) {
		if s.Err() == nil {
			s.take()
		}
	}
	if s.amflow["Propagator"] != nil {
		s.draftFromAMFlow(len(s.Text))
	}
	if len(s.drafts) == 0 && s.values["Propagators"] != nil {
		s.draftFromVariables(len(s.Text))
	}
	names := make([]string, len(s.drafts))
	for i, d := range s.drafts {
		if d.name == "" {
			d.name, _, _ = strings.Cut(filepath.Base(path), ".")
		}
		names[i] = d.name
	}
	chosen, err := choose(names, name)
	s.Check(0, err)
	if s.Err() != nil {
		return File{}, s.Err()
	}
	file := s.build(s.drafts[chosen], originOf(names, chosen))
	file.Notes = append(s.notes, s.drafts[chosen].notes...)
	return file, s.Err()
}

// take runs the current statement, if all that matters of it is understood.
func (s *setup) take() {
	n := s.statement.Parse()
	if n.Head == wolfram.Problem || !s.run(n) {
		s.passOver(n)
	}
	if s.callsAMFlow() {
		s.draftFromAMFlow(s.statement.At)
	}
}

func (s *setup) passOver(n *wolfram.Node) {
	st := s.statement
	reason := ""
	if n.Head == wolfram.Problem {
		reason = ": " + n.Text
	}
	line, _, _ := strings.Cut(st.Text, "\n")
	problem := wolfram.Problemf(st.At, "the family depends on the statement %.60q, which cannot be read as data%s", line, reason)
	changes := st.Changes()
	if slices.ContainsFunc(defining, func(f string) bool { return st.Mentions(f, "[", "@", "@@", "@@@", "/@") }) ||
		st.Mentions("CutDs", "->", ":>") || slices.Contains(changes, "CutDs") {
		s.Fail(problem.At, "%s", problem.Text)
	}
	for _, name := range changes {
		s.values[name] = problem
	}
	if slices.Contains(changes, amflowInfo) {
		s.forgetAMFlowInfo(problem)
	}
	if (strings.HasPrefix(st.Text, "<<") || st.Mentions("Get", "[", "@")) && !ownPackage.MatchString(path.Base(line)) {
		s.notes = append(s.notes, fmt.Sprintf("%s: %.60q is passed over, so whatever that file defines is not known", s.File, line))
	}
}

// run reports whether it has understood a statement.
func (s *setup) run(n *wolfram.Node) bool {
	switch {
	case n.Head == "CompoundExpression":
		return s.runAll(n.Args)
	case n.Is("Set", 2):
		return s.assign(n) != nil
	case slices.Contains([]string{"Quiet", "Check", "Timing", "AbsoluteTiming"}, n.Head) && len(n.Args) > 0:
		return s.run(n.Args[0])
	case n.Head == "SetConstraints" && len(n.Args) > 0:
		return s.runAll(n.Args[1:])
	case n.Head == "Clear" || n.Head == "ClearAll":
		for _, arg := range n.Args {
			delete(s.values, arg.Text)
			if arg.Text == amflowInfo {
				clear(s.amflow)
			}
		}
		return true
	case n.Find(hasEffect) != nil && n.Find(hasEffect) != n:
		return false
	}
	return s.command(n)
}

func (s *setup) runAll(statements []*wolfram.Node) bool {
	for _, n := range statements {
		if !s.run(n) && n.Find(mayMatter) != nil {
			return false
		}
	}
	return true
}

// mayMatter is false for all of a call such as GenerateIBP[basis], which leaves the family as it is.
func mayMatter(n *wolfram.Node) bool {
	mentions := func(word string) bool { return n.Head == word || n.Head == wolfram.Symbol && n.Text == word }
	return n.Assigns() || mentions("Get") || mentions("CutDs") || slices.ContainsFunc(defining, mentions)
}

func hasEffect(n *wolfram.Node) bool { return n.Head == "Set" || slices.Contains(defining, n.Head) }

// assign returns the value, or nil if the assignment is not understood.
func (s *setup) assign(n *wolfram.Node) (value *wolfram.Node) {
	left, right := n.Args[0], n.Args[1]
	switch {
	case right.Is("Set", 2):
		value = s.assign(right)
	case right.Find(hasEffect) == nil && !s.statement.Mentions("Get", "[", "@"):
		value = s.values.Evaluate(right)
	case right.Find(hasEffect) != nil && s.run(right):
		value = wolfram.Problemf(right.At, "the value of this command is not known")
	}
	switch {
	case value == nil:
	case left.Head == wolfram.Symbol:
		s.values[left.Text] = value
	case left.Is(amflowInfo, 1) && left.Args[0].Head == wolfram.String:
		s.amflow[left.Args[0].Text] = value
	case left.Head == "sp":
		left = s.values.Evaluate(left)
		s.products = slices.DeleteFunc(s.products, func(rule *wolfram.Node) bool { return rule.Args[0].String() == left.String() })
		s.products = append(s.products, &wolfram.Node{At: left.At, Head: "Rule", Args: []*wolfram.Node{left, value}})
	case left.Is("CutDs", 1) && s.named(left.Args[0]) != nil:
		s.named(left.Args[0]).cut = value
	default:
		return nil
	}
	return value
}

// command reports whether a call is one of those that speak of a family.
func (s *setup) command(n *wolfram.Node) bool {
	args := lists.Map(n.Args, s.values.Evaluate)
	switch {
	case n.Head == "Declare" && len(args)%2 == 0:
		for pair := range slices.Chunk(args, 2) {
			if pair[1].Text == "Vector" {
				s.vectors = append(s.vectors, s.names(pair[0])...)
			}
		}
	case (n.Head == "NewDsBasis" || n.Head == "NewBasis") && len(args) >= 3 && args[0].Head == wolfram.Symbol:
		kinematics := s.values.Evaluate(&wolfram.Node{At: n.At, Head: "List", Args: s.products})
		s.add(&draft{at: n.At, name: args[0].Text, denominators: args[1], loops: args[2], kinematics: kinematics, vectors: slices.Clone(s.vectors)})
		s.options(s.drafts[len(s.drafts)-1], args[3:])
	case n.Head == "BLFamilyDefine":
		s.draftFromBlade(n.At, args)
	case n.Head == "PrepareIBP":
		s.draftFromVariables(n.At)
	case n.Head == "CreateNewBasis" && len(args) > 0: // LiteRed's basis for FIRE's variables
		s.draftFromVariables(n.At).name = args[0].Text
		s.options(s.drafts[len(s.drafts)-1], args[1:])
	case len(s.drafts) == 0:
		return false
	case n.Head == "Prepare":
		latest := s.drafts[len(s.drafts)-1]
		latest.restrictions = s.variable("RESTRICTIONS")
		s.options(latest, args)
	case n.Head == "SaveStart" || n.Head == "SaveSBases":
		if saved := path.Base(s.statement.LastString()); plainName.MatchString(saved) {
			s.drafts[len(s.drafts)-1].name = saved
		}
	case n.Head == "AnalyzeSectors" && len(args) > 0 && s.named(args[0]) != nil:
		s.options(s.named(args[0]), args[1:])
	default:
		return false
	}
	return true
}

// add lets a family that is stated again take the place of the earlier one.
func (s *setup) add(d *draft) {
	s.drafts = append(slices.DeleteFunc(s.drafts, func(old *draft) bool { return old.name == d.name }), d)
}

func (s *setup) named(n *wolfram.Node) *draft {
	if i := slices.IndexFunc(s.drafts, func(d *draft) bool { return d.name == n.Text }); i >= 0 {
		return s.drafts[i]
	}
	return nil
}

func (s *setup) options(d *draft, options []*wolfram.Node) {
	known := map[string]**wolfram.Node{"CutDs": &d.cut, "SectorsPattern": &d.pattern, "Append": &d.appended, "PositiveIndices": &d.positive}
	for _, option := range options {
		switch {
		case option.Head == "List" && !slices.ContainsFunc(option.Args, func(n *wolfram.Node) bool { return n.Head == "Rule" }):
			d.pattern = option
		case !option.Is("Rule", 2):
			s.expected(option, "an option, such as "+strings.Join(slices.Sorted(maps.Keys(known)), " or "))
		case option.Args[0].Text == "PowerShifts":
			s.Fail(option.At, "PowerShifts is not supported: indices must be integers")
		case known[option.Args[0].Text] != nil:
			*known[option.Args[0].Text] = option.Args[1]
		}
	}
}

// variable returns the value of the first name that has one, or nil.
func (s *setup) variable(names ...string) *wolfram.Node {
	for _, name := range names {
		if s.values[name] != nil {
			return s.values.Evaluate(s.values[name])
		}
	}
	return nil
}

// draftFromVariables takes those of FIRE, or else of NeatIBP.
func (s *setup) draftFromVariables(at int) *draft {
	d := &draft{at: at, restrictions: s.variable("RESTRICTIONS"), denominators: s.variable("Propagators")}
	d.loops, d.externals, d.kinematics = s.variable("Internal", "LoopMomenta"), s.variable("External", "ExternalMomenta"), s.variable("Replacements", "Kinematics")
	if d.denominators == nil || d.loops == nil || d.externals == nil {
		s.Fail(at, "the file must assign Internal, External and Propagators by here, or NeatIBP's LoopMomenta, ExternalMomenta and Propagators")
	} else {
		d.at = d.denominators.At
	}
	if d.kinematics == nil {
		d.kinematics = &wolfram.Node{At: d.at, Head: "List"}
	}
	if s.Err() == nil && s.values["Replacements"] != nil && d.kinematics.Head == "List" {
		s.giveValues(d)
	}
	s.add(d)
	return d
}

// giveValues applies those of FIRE's Replacements that set a symbol, as in S -> 1. FIRE repeats them until nothing changes.
func (s *setup) giveValues(d *draft) {
	momenta := slices.Concat(s.names(d.loops), s.names(d.externals))
	values, products := &wolfram.Node{At: d.kinematics.At, Head: "List"}, &wolfram.Node{At: d.kinematics.At, Head: "List"}
	for _, rule := range d.kinematics.Args {
		if rule.Is("Rule", 2) && rule.Args[0].Head == wolfram.Symbol && !holdsAny(rule, momenta...) {
			values.Args = append(values.Args, rule)
		} else {
			products.Args = append(products.Args, rule)
		}
	}
	if values.Args == nil {
		return
	}
	d.denominators = s.replaced(d.denominators, values)
	d.kinematics = s.replaced(products, values)
}

// replaced applies rules for symbols until nothing changes.
func (s *setup) replaced(n, rules *wolfram.Node) *wolfram.Node {
	return s.values.Evaluate(&wolfram.Node{At: n.At, Head: "ReplaceRepeated", Args: []*wolfram.Node{n, rules}})
}

// The set-up files of AMFlow and Blade state a family in the same parts: AMFlow
// by assignments such as AMFlowInfo["Loop"] = {k}, and Blade in one call.

const amflowInfo = "AMFlowInfo"

// amflowKeys are those of AMFlowInfo that bear on the family. The first four must be there.
var amflowKeys = []string{"Family", "Loop", "Leg", "Propagator", "Conservation", "Replacement", "Cut", "Numeric", "Prescription"}

// amflowCalls use the family as it stands, after which a script may state another.
var amflowCalls = []string{"SolveIntegrals", "SolveIntegralsGaugeLink", "BlackBoxAMFlow", "BlackBoxReduce", "BlackBoxDiffeq"}

// bladeArguments gives AMFlow's key to each argument of BLFamilyDefine. The last three are optional.
var bladeArguments = []string{
	"Family", "Dimension", "Propagator", "Loop", "Leg", "Conservation", "Replacement", "TopSector", "Numeric", "Cut", "Prescription",
}

func (s *setup) callsAMFlow() bool {
	return slices.ContainsFunc(amflowCalls, func(f string) bool { return s.statement.Mentions(f, "[", "@") })
}

// forgetAMFlowInfo takes the values from the keys that an unreadable statement may assign to.
func (s *setup) forgetAMFlowInfo(problem *wolfram.Node) {
	keys := s.statement.AssignedKeys(amflowInfo)
	if keys == nil {
		keys = amflowKeys
	}
	for _, key := range keys {
		s.amflow[key] = problem
	}
}

// draftFromAMFlow takes the family that AMFlowInfo states by now.
func (s *setup) draftFromAMFlow(at int) {
	parts := map[string]*wolfram.Node{}
	for key, value := range s.amflow {
		parts[key] = s.values.Evaluate(value)
	}
	for _, key := range amflowKeys[:4] {
		if parts[key] == nil {
			s.Fail(at, "the file must assign %s[%q] by here", amflowInfo, key)
			return
		}
	}
	s.draftFromParts(parts)
}

// draftFromBlade takes the evaluated arguments of BLFamilyDefine.
func (s *setup) draftFromBlade(at int, args []*wolfram.Node) {
	parts := map[string]*wolfram.Node{}
	for _, arg := range args {
		switch {
		case !arg.Is("Rule", 2) && len(parts) < len(bladeArguments):
			parts[bladeArguments[len(parts)]] = arg
		case !arg.Is("Rule", 2):
			s.expected(arg, "an option")
		case arg.Args[0].Text == "ExtraIntDerivDen" && !arg.Args[1].Is("List", 0):
			s.Fail(arg.At, "ExtraIntDerivDen is not supported: an integrand is a product of powers of the denominators")
		}
	}
	if parts["TopSector"] == nil {
		s.Fail(at, "expected BLFamilyDefine[name, dimension, denominators, loops, legs, conservation, replacements, top sector, numeric]")
		return
	}
	s.draftFromParts(parts)
}

func (s *setup) draftFromParts(parts map[string]*wolfram.Node) {
	name := parts["Family"]
	if name.Head != wolfram.Symbol && name.Head != wolfram.String || !plainName.MatchString(name.Text) {
		s.expected(name, "the name of the family")
	}
	d := &draft{
		at:           parts["Propagator"].At,
		name:         name.Text,
		loops:        parts["Loop"],
		externals:    parts["Leg"],
		denominators: parts["Propagator"],
		kinematics:   parts["Replacement"],
		conservation: parts["Conservation"],
		cut:          parts["Cut"],
		top:          parts["TopSector"],
	}
	if d.kinematics == nil {
		d.kinematics = &wolfram.Node{At: d.at, Head: "List"}
	}
	if d.cut != nil && d.cut.Is("List", 0) {
		d.cut = nil
	}
	if numeric := parts["Numeric"]; numeric != nil && !numeric.Is("List", 0) {
		d.notes = append(d.notes, fmt.Sprintf("%s: the numerical values of the symbols are not put in; substitute gives the family at a point", s.File))
	}
	if signs := parts["Prescription"]; signs != nil && signs.Find(isNoZeroOrOne) != nil {
		d.notes = append(d.notes, fmt.Sprintf("%s: the prescription is passed over, so every loop has +i0; that changes values, but no reduction", s.File))
	}
	s.add(d)
}

func isNoZeroOrOne(n *wolfram.Node) bool { return n.Head != "List" && n.Text != "0" && n.Text != "1" }

// conserved returns a draft without the legs that momentum conservation replaces.
func (s *setup) conserved(d draft) *draft {
	legs := wolfram.Flatten(d.externals)
	for _, rule := range s.list(d.conservation, "a list of rules such as p3 -> -p1 - p2") {
		if !rule.Is("Rule", 2) || rule.Args[0].Head != wolfram.Symbol {
			s.expected(rule, "a rule for one leg, such as p3 -> -p1 - p2")
			return &d
		}
		legs = slices.DeleteFunc(legs, func(leg *wolfram.Node) bool { return leg.Text == rule.Args[0].Text })
	}
	d.externals = &wolfram.Node{At: d.externals.At, Head: "List", Args: legs}
	d.denominators = s.replaced(d.denominators, d.conservation)
	d.kinematics = s.replaced(d.kinematics, d.conservation)
	return &d
}
