// Package editors holds the syntax highlighting for Vim and VS Code. Its test keeps both in step
// with the language.
package editors

import (
	"encoding/json"
	"os"
	"regexp"
	"strings"
	"testing"

	"ibp/lang"
)

func TestEveryReservedWordIsHighlighted(t *testing.T) {
	for path, pattern := range map[string]string{
		"vim/syntax/ibp.vim":                  `(?m)^syntax keyword .* WORD( |$)`,
		"vscode/syntaxes/ibp.tmLanguage.json": `[:|]WORD[|)]`,
	} {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, word := range lang.Keywords() {
			if !regexp.MustCompile(strings.Replace(pattern, "WORD", word, 1)).Match(text) {
				t.Errorf("%s lacks %s", path, word)
			}
		}
		if strings.HasSuffix(path, ".json") && !json.Valid(text) {
			t.Errorf("%s is not JSON", path)
		}
	}
}
