package repl

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"ibp/internal/support/lists"
	"ibp/internal/support/userfile"
	"ibp/interp"
	"ibp/lang"
)

// A completer proposes the prompt's commands, and what Complete does.
type completer struct{ session *Session }

// Do implements readline.AutoCompleter: it returns what each candidate adds to the word, and the
// word's length.
func (c completer) Do(line []rune, cursor int) (endings [][]rune, length int) {
	word, candidates := c.candidates(string(line[:cursor]))
	for _, candidate := range matching(word, candidates) {
		endings = append(endings, []rune(candidate[len(word):]))
	}
	return endings, utf8.RuneCountInString(word)
}

func (c completer) candidates(before string) (word string, candidates []string) {
	switch name, argument, spaced := strings.Cut(before, " "); {
	case strings.TrimSpace(before) == "":
		return "", []string{indentStep}
	case strings.HasPrefix(name, ":save") && spaced:
		return paths(strings.TrimPrefix(argument, `"`))
	case strings.HasPrefix(name, ":") && !spaced:
		for _, command := range commands() {
			candidates = append(candidates, ":"+command.name)
		}
		return name, candidates
	}
	return Complete(c.session.interpreter, before)
}

func matching(word string, candidates []string) []string {
	return lists.Filter(lists.SortedSet(candidates), func(candidate string) bool { return strings.HasPrefix(candidate, word) })
}

const namePattern = `[\pL_][\pL\pN_']*`

// These are compiled at each Tab, since at start-up they would cost every script a millisecond.
const (
	lastWord  = `(?:` + namePattern + `)?$`
	pathStep  = `\[[^\[\]]*\]|\.` + namePattern
	fieldPath = `(` + namePattern + `)((?:` + pathStep + `)*)\.$`
)

// Complete returns the word in which some code ends, and the names, fields, named arguments or paths
// that start with it, sorted.
func Complete(in *interp.Interpreter, before string) (word string, matches []string) {
	tokens := slices.Collect(lang.Scan(before))
	word = regexp.MustCompile(lastWord).FindString(before)
	path := regexp.MustCompile(fieldPath).FindStringSubmatch(strings.TrimSuffix(before, word))
	var candidates []string
	switch last := len(tokens) - 1; {
	case last < 0:
	case tokens[last].Kind == lang.KindInvalid && before[tokens[last].Start] == '"':
		word, candidates = paths(before[tokens[last].Start+1:])
	case path != nil:
		candidates = fields(in, path[1], path[2])
	case word == "":
		candidates = options(in, tokens)
	default:
		candidates = slices.Concat(options(in, tokens), in.Names(), lang.Keywords(), []string{"lambda"})
	}
	return word, matching(word, candidates)
}

// fields follows a path such as roots[k].family without running any code: of a list it takes the
// first entry, whatever the index.
func fields(in *interp.Interpreter, name, steps string) []string {
	v, _ := in.Lookup(name)
	for _, step := range regexp.MustCompile(pathStep).FindAllString(steps, -1) {
		list, _ := v.(interp.List)
		fields := interp.Fields(v)
		if i := slices.IndexFunc(fields, func(f interp.Field) bool { return "."+f.Name == step }); i >= 0 {
			v = fields[i].Value
		} else if step[0] == '[' && len(list.Items()) > 0 {
			v = list.Items()[0]
		} else {
			return nil
		}
	}
	return interp.FieldNames(v)
}

// options returns the optional arguments of the call that is open.
func options(in *interp.Interpreter, tokens []lang.Token) (options []string) {
	depth := 0
	for i := len(tokens) - 1; i > 0 && depth >= 0; i-- {
		switch tokens[i].Text {
		case ")":
			depth++
		case "(":
			depth--
			if depth < 0 {
				v, _ := in.Lookup(tokens[i-1].Text)
				if builtin, ok := v.(*interp.Builtin); ok {
					options = slices.DeleteFunc(slices.Clone(builtin.Params), func(p string) bool { return !strings.HasSuffix(p, "=") })
				}
			}
		}
	}
	return options
}

func paths(typed string) (word string, names []string) {
	folder, word := filepath.Split(typed)
	entries, _ := os.ReadDir(cmp.Or(userfile.Expand(folder), "."))
	for _, entry := range entries {
		switch name := entry.Name(); {
		case name[0] == '.' && word == "":
		case entry.IsDir():
			names = append(names, name+"/")
		default:
			names = append(names, name)
		}
	}
	return word, names
}
