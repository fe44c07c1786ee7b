// Command embed shows how a Go program runs ibp code and takes a result apart.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"ibp/interp"
	"ibp/stdlib"
)

const code = `
family f { loops p1, p2; D1 = p1^2; D2 = p2^2; D3 = (p1 + p2)^2 - 1 }
roots = solve lambda for f
lambda = roots[1].lambda
`

func main() {
	in := interp.New(stdlib.Library(), interp.PlainOutput{Results: os.Stdout, Notes: os.Stderr})
	if err := in.Run(context.Background(), "embedded", code); err != nil {
		log.Fatal(err)
	}
	lambda, _ := in.Lookup("lambda")
	for value := range interp.Leaves(lambda) {
		fmt.Println(value.Type(), value)
	}
}
