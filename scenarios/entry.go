package scenarios

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// place is where a setting was written.
type place struct {
	file string // empty on the command line
	line int
	dir  string // that the setting's file names are relative to
	// layer grows from a base to what overrides it.
	layer int
	note  string // for the user, about the value
}

// errorf makes an error that says where, and which key.
func (p place) errorf(key, format string, args ...any) error {
	where := "--set"
	if p.file != "" {
		where = fmt.Sprintf("%s:%d:", p.file, p.line)
	}
	return fmt.Errorf("%s %.100s: %w", where, key, fmt.Errorf(format, args...))
}

// literal is a value as it was written. Its key's type decides what it means,
// so "5" and 5 are alike.
type literal struct {
	text   string
	list   []literal
	isList bool
}

// entry is one setting: of a value, or of a table's presence.
type entry struct {
	key     []string // lower case; an element of a list of tables is its number from 1
	value   literal
	isTable bool
	at      place
}

func (e entry) name() string { return strings.Join(e.key, ".") }

// maxNesting is deeper than any key's value.
const maxNesting = 32

// parseTOML lists a document's settings in the order written.
func parseTOML(text string, at place) ([]entry, error) {
	f := flattener{at: at, counts: map[string]int{}, seen: map[string]int{}}
	f.parser.Reset([]byte(text))
	var table []string
	for f.err == nil && f.parser.NextExpression() {
		switch node := f.parser.Expression(); node.Kind {
		case unstable.KeyValue:
			f.value(f.key(table, node), node.Value())
		case unstable.Table:
			table = f.key(nil, node)
			f.emit(entry{key: table, isTable: true})
		case unstable.ArrayTable:
			table = f.element(f.key(nil, node))
		}
	}
	if f.parser.Error() != nil {
		// Text from a web page has no-break spaces, which TOML takes only in strings.
		if plain := strings.ReplaceAll(text, "\u00a0", " "); plain != text {
			return parseTOML(plain, at)
		}
		return nil, syntaxError(text, at)
	}
	return f.entries, f.err
}

// syntaxError has the decoder find the fault, since it knows the line.
func syntaxError(text string, at place) error {
	var bad *toml.DecodeError
	if err := toml.Unmarshal([]byte(text), &struct{}{}); !errors.As(err, &bad) {
		return fmt.Errorf("%s: not TOML; write lines of key = value under [table] headings", at.file)
	}
	number, _ := bad.Position()
	lines := strings.Split(text, "\n")
	line := strings.TrimSpace(lines[min(number, len(lines))-1])
	fix := `write key = 1.5 or key = "text", one to a line, under [table] headings`
	switch {
	case strings.ContainsAny(line, "“”‘’„"):
		fix = `use straight quotes (")`
	case strings.Contains(line, `\`):
		fix = `put a path with backslashes in single quotes`
	}
	return fmt.Errorf("%s:%d: %.60q: %s; %s", at.file, number, line, strings.TrimPrefix(bad.Error(), "toml: "), fix)
}

type flattener struct {
	parser  unstable.Parser
	at      place
	offset  int            // up to which at.line has been counted
	counts  map[string]int // elements so far in each list of tables
	seen    map[string]int // the line that set each value
	entries []entry
	err     error
}

// key appends a node's dotted key to a table's.
func (f *flattener) key(table []string, node *unstable.Node) []string {
	key := slices.Clone(table)
	for parts := node.Key(); parts.Next(); {
		part := parts.Node()
		if offset := int(part.Raw.Offset); offset > f.offset {
			f.at.line += strings.Count(string(f.parser.Data()[f.offset:offset]), "\n")
			f.offset = offset
		}
		if len(key) > maxNesting {
			f.err = f.at.errorf(strings.Join(key, "."), "nested past the limit of %d", maxNesting)
			break
		}
		if n := f.counts[strings.Join(key, ".")]; n > 0 {
			key = append(key, strconv.Itoa(n))
		}
		key = append(key, normalKey(string(part.Data)))
	}
	return key
}

func normalKey(part string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimSpace(part)), "-", "_")
}

// element starts the next table of a list. The first empties the base's list.
func (f *flattener) element(list []string) []string {
	name := strings.Join(list, ".")
	if f.counts[name]++; f.counts[name] == 1 {
		f.emit(entry{key: list, value: literal{isList: true}})
	}
	key := append(slices.Clone(list), strconv.Itoa(f.counts[name]))
	f.emit(entry{key: key, isTable: true})
	return key
}

func (f *flattener) value(key []string, node *unstable.Node) {
	children := node.Children()
	switch {
	case f.err != nil:
	case node.Kind == unstable.InlineTable:
		f.emit(entry{key: key, isTable: true})
		for children.Next() {
			f.value(f.key(key, children.Node()), children.Node().Value())
		}
	case node.Kind == unstable.Array && node.Child() != nil && node.Child().Kind == unstable.InlineTable:
		for children.Next() {
			f.value(f.element(key), children.Node())
		}
	default:
		f.emit(entry{key: key, value: literalOf(node)})
	}
}

func literalOf(node *unstable.Node) literal {
	switch node.Kind {
	case unstable.Integer, unstable.Float:
		return literal{text: strings.ReplaceAll(string(node.Data), "_", "")}
	case unstable.Array:
		l := literal{isList: true}
		for items := node.Children(); items.Next(); {
			l.list = append(l.list, literalOf(items.Node()))
		}
		return l
	}
	return literal{text: strings.TrimSpace(string(node.Data))}
}

func (f *flattener) emit(e entry) {
	e.at = f.at
	if !e.isTable {
		if line, twice := f.seen[e.name()]; twice && f.err == nil {
			f.err = e.at.errorf(e.name(), "already set on line %d; keep one of the two", line)
		}
		f.seen[e.name()] = e.at.line
	}
	f.entries = append(f.entries, e)
}

// parseSetting reads KEY=VALUE. A value that starts like a TOML string, list or
// table is one; any other is taken as it stands.
func parseSetting(setting string, at place) ([]entry, error) {
	name, value, found := strings.Cut(setting, "=")
	if !found {
		return nil, at.errorf(setting, "write KEY=VALUE, such as loop.length_km=3")
	}
	key := splitKey(name)
	if value = strings.TrimSpace(value); value == "" || !strings.ContainsAny(value[:1], `"'[{`) {
		return []entry{{key: key, value: literal{text: value}, at: at}}, nil
	}
	entries, err := parseTOML("value = "+value, at)
	if err != nil || slices.ContainsFunc(entries, func(e entry) bool { return e.key[0] != "value" }) {
		return nil, at.errorf(name, "%.60q is not a TOML value; close its quotes and brackets", value)
	}
	for i := range entries {
		entries[i].key, entries[i].at = slices.Concat(key, entries[i].key[1:]), at
	}
	return entries, nil
}

// splitKey takes loop.section[2].cable as well as loop.section.2.cable.
func splitKey(name string) []string {
	return strings.Split(normalKey(strings.NewReplacer("[", ".", "]", "").Replace(name)), ".")
}
