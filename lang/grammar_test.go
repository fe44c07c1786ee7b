package lang

import (
	"flag"
	"os"
	"testing"
)

var update = flag.Bool("update", false, "rewrite grammar.ebnf from the parser")

const grammarHeader = `(* The grammar of ibp, as the parser has it. "go test ./lang -update" rewrites this file.

   <number>  digits, with an optional decimal fraction
   <name>    a letter or _, then letters, digits, _ and '; any word after a "."
   <keyword> a reserved word
   <string>  text in double quotes
   <shift>   I+ or I-
   <call>    a "(" that touches a name or a "]"
   <index>   a "[" that touches a name, a shift, a string, a ")" or a "]"
   <help>    the word help, when one word follows it
   <end>     a ";", or a newline outside ( ) and [ ] that follows no operator

   A script is a run of Statements, each closed by an <end>. Spare <end>s, and a comma before
   a closing bracket, are dropped. *)

`

func TestGrammarFileMatchesParser(t *testing.T) {
	const path = "../grammar.ebnf"
	want := grammarHeader + parser().String() + "\n"
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	got, err := os.ReadFile(path)
	if err != nil || string(got) != want {
		t.Errorf("grammar.ebnf differs from the parser (%v): run go test ./lang -update", err)
	}
}
