// Command ibp runs scripts in a small language for the integration-by-parts relations of Feynman
// integrals, or its REPL. See README.md.
package main

import "ibp/internal/cli"

func main() { cli.Main() }
