package flow

import (
	"context"
	"errors"
)

func (p *planner) planFlow(context.Context, *quantity, []*quantity) error {
	return errors.New("only integrals that reduce to tadpoles can be evaluated")
}
