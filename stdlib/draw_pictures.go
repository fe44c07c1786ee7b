package stdlib

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"ibp/internal/algebra/scalar"
	"ibp/internal/format/draw"
	"ibp/interp"
)

// The places of draw's arguments.
const drawnArgument, labelsArgument, cutArgument = 1, 2, 3

// picturesOf gives each entry of x its own labels, if labels is a list of lists.
func picturesOf(c *interp.Call, x, labels interp.Value, cut interp.Lines) (pictures []draw.Picture, err error) {
	if count := len(slices.Collect(interp.Leaves(x))); count == 0 || count > mostPictures {
		return nil, c.Blame(drawnArgument, fmt.Errorf("a file holds from 1 to %d pictures, and this list has %d", mostPictures, count))
	}
	entries, labelSets := []interp.Value{x}, []interp.Value{labels}
	if list, isList := labels.(interp.List); isList && holdsLists(list) {
		all, isList := x.(interp.List)
		entries, labelSets = all.Items(), list.Items()
		if !isList || len(entries) != len(labelSets) {
			return nil, c.Blame(labelsArgument, fmt.Errorf("these are %d lists of labels, so there must be a list of as many things to draw", len(labelSets)))
		}
	}
	for i, entry := range entries {
		texts, areNames, err := labelTexts(labelSets[i])
		if err != nil {
			return nil, c.Blame(labelsArgument, err)
		}
		for items := slices.Collect(interp.Leaves(entry)); len(items) > 0; {
			diagram, err := diagramOf(c, items[0], cut)
			if err != nil {
				return nil, c.Blame(drawnArgument, err)
			}
			roots, drawn := rootsOfOneSector(items), 1
			if texts != nil {
				err = diagram.Label(texts)
			} else if roots != nil {
				diagram.LabelWith(roots[0])
			}
			if err == nil && areNames && roots != nil {
				drawn, err = len(roots), diagram.AddLegend(roots...)
			}
			if err != nil {
				return nil, c.Blame(labelsArgument, err)
			}
			pictures, items = append(pictures, diagram.Picture), items[drawn:]
		}
	}
	return pictures, nil
}

// labelTexts also reports whether all labels are strings. It gives nil if there are none.
func labelTexts(labels interp.Value) (texts []string, areNames bool, err error) {
	const longest = 60
	if labels == nil {
		return nil, false, nil
	}
	list, isList := labels.(interp.List)
	if !isList || holdsLists(list) {
		return nil, false, errors.New(`expected a list with a label for each line, such as ["a", "b", "b"]`)
	}
	texts, areNames = []string{}, true
	for _, label := range list.Items() {
		text := interp.Text(label)
		if label.Type() != "string" {
			text, areNames = draw.Typeset(text), false
		}
		if utf8.RuneCountInString(text) > longest {
			return nil, false, fmt.Errorf("a label has at most %d characters, and that of line %d has more", longest, len(texts)+1)
		}
		texts = append(texts, text)
	}
	return texts, areNames, nil
}

// rootsOfOneSector returns the lambda of the leading items, as long as they are such roots.
func rootsOfOneSector(items []interp.Value) (lambdas [][]scalar.Scalar) {
	first, _ := items[0].(*interp.Root)
	for _, item := range items {
		root, isRoot := item.(*interp.Root)
		if !isRoot || root.Owner != first.Owner || !slices.Equal(root.Hard, first.Hard) {
			break
		}
		lambdas = append(lambdas, root.Lambda)
	}
	return lambdas
}

func diagramOf(c *interp.Call, v interp.Value, cut interp.Lines) (*draw.Diagram, error) {
	diagram := func(f *interp.Family, indices []int, title string) (*draw.Diagram, error) {
		if len(cut) > 0 && slices.Max(cut) >= len(indices) {
			return nil, c.Blame(cutArgument, fmt.Errorf("%s has no line %d: its denominators are D1 to D%d", title, slices.Max(cut)+1, len(indices)))
		}
		return draw.NewDiagram(c.Context, f.Symbolic, indices, cut, title)
	}
	corner := func(f *interp.Family, lines []int) (*draw.Diagram, error) {
		indices := make([]int, f.Symbolic.Size())
		for _, line := range lines {
			indices[line] = 1
		}
		return diagram(f, indices, strings.Replace(f.Name(), interp.Unnamed, "the family", 1))
	}
	switch v := v.(type) {
	case *interp.Family:
		return corner(v, v.Symbolic.Lines)
	case *interp.Root:
		return corner(v.Owner, v.Hard)
	case interp.Expr:
		if integral, ok := v.Integral(); ok {
			f, err := c.FamilyOf(integral.Function)
			if err != nil {
				return nil, err
			}
			return diagram(f, integral.Indices, integral.String())
		}
	}
	return nil, fmt.Errorf("expected a family, a root or a single integral, found the %s %.40s", v.Type(), v)
}
