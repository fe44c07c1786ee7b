package repl

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"ibp/internal/support/userfile"
	"ibp/interp"
	"ibp/lang"
)

// A completer proposes names, fields, named arguments, paths and the prompt's commands.
type completer struct{ session *Session }

// Do implements readline.AutoCompleter: it returns what each candidate adds to the word, and the
// word's length.
func (c completer) Do(line []rune, cursor int) (endings [][]rune, length int) {
	word, candidates := c.candidates(string(line[:cursor]))
	slices.Sort(candidates)
	for _, candidate := range slices.Compact(candidates) {
		if ending, ok := strings.CutPrefix(candidate, word); ok {
			endings = append(endings, []rune(ending))
		}
	}
	return endings, utf8.RuneCountInString(word)
}

const namePattern = `[\pL_][\pL\pN_']*`

// These are compiled at each Tab, since at start-up they would cost every script a millisecond.
const (
	lastWord  = `(?:` + namePattern + `)?$`
	pathStep  = `\[[^\[\]]*\]|\.` + namePattern
	fieldPath = `(` + namePattern + `)((?:` + pathStep + `)*)\.$`
)

func (c completer) candidates(before string) (word string, candidates []string) {
	tokens := slices.Collect(lang.Scan(before))
	if len(tokens) == 0 {
		return "", []string{indentStep}
	}
	if last := tokens[len(tokens)-1]; last.Kind == lang.KindInvalid && before[last.Start] == '"' {
		return paths(before[last.Start+1:])
	}
	if name, argument, spaced := strings.Cut(before, " "); strings.HasPrefix(name, ":save") && spaced {
		return paths(argument)
	} else if strings.HasPrefix(name, ":") && !spaced {
		for _, command := range commands() {
			candidates = append(candidates, ":"+command.name)
		}
		return name, candidates
	}
	word = regexp.MustCompile(lastWord).FindString(before)
	if path := regexp.MustCompile(fieldPath).FindStringSubmatch(strings.TrimSuffix(before, word)); path != nil {
		return word, c.fields(path[1], path[2])
	}
	candidates = c.options(tokens)
	if word != "" {
		candidates = slices.Concat(candidates, c.session.interpreter.Names(), lang.Keywords(), []string{"lambda"})
	}
	return word, candidates
}

// fields follows a path such as roots[k].family without running any code: of a list it takes the
// first entry, whatever the index.
func (c completer) fields(name, steps string) (names []string) {
	v, _ := c.session.interpreter.Lookup(name)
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
	for _, field := range interp.Fields(v) {
		names = append(names, field.Name)
	}
	return names
}

// options returns the optional arguments of the call that is open.
func (c completer) options(tokens []lang.Token) (options []string) {
	depth := 0
	for i := len(tokens) - 1; i > 0 && depth >= 0; i-- {
		switch tokens[i].Text {
		case ")":
			depth++
		case "(":
			depth--
			if depth < 0 {
				v, _ := c.session.interpreter.Lookup(tokens[i-1].Text)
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
