package keys

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// The format of every file of keys.
const (
	Version  = 1
	MaxBytes = 1 << 20
)

// maxNesting is deeper than any key's value.
const maxNesting = 32

// ParseTOML lists a document's settings in the order written.
func ParseTOML(text string, at Place) ([]Entry, error) {
	f := flattener{at: at, counts: map[string]int{}, seen: map[string]int{}, written: map[string]string{}}
	f.parser.Reset([]byte(text))
	var table []string
	for f.err == nil && f.parser.NextExpression() {
		switch node := f.parser.Expression(); node.Kind {
		case unstable.KeyValue:
			f.Value(f.key(table, node), node.Value())
		case unstable.Table:
			table = f.key(nil, node)
			f.emit(Entry{Key: table, IsTable: true, To: f.offset})
		case unstable.ArrayTable:
			table = f.element(f.key(nil, node))
		}
	}
	if f.parser.Error() != nil {
		// Text from a web page has no-break spaces, which TOML takes only in strings.
		if plain := strings.ReplaceAll(text, "\u00a0", " "); plain != text {
			return ParseTOML(plain, at)
		}
		return nil, syntaxError(text, at)
	}
	return f.entries, f.err
}

// syntaxError has the decoder find the fault, since it knows the line.
func syntaxError(text string, at Place) error {
	var bad *toml.DecodeError
	if err := toml.Unmarshal([]byte(text), &struct{}{}); !errors.As(err, &bad) {
		return fmt.Errorf("%s: not TOML; write lines of key = value under [table] headings", at.File)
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
	return fmt.Errorf("%s:%d: %.60q: %s; %s", at.File, number, line, strings.TrimPrefix(bad.Error(), "toml: "), fix)
}

type flattener struct {
	parser  unstable.Parser
	at      Place
	offset  int               // up to which at.Line has been counted
	counts  map[string]int    // elements so far in each list of tables
	seen    map[string]int    // the line that set each value
	written map[string]string // how each part of a key was last spelt
	entries []Entry
	err     error
}

// key appends a node's dotted key to a table's.
func (f *flattener) key(table []string, node *unstable.Node) []string {
	key := slices.Clone(table)
	for parts := node.Key(); parts.Next(); {
		part := parts.Node()
		if offset := int(part.Raw.Offset); offset > f.offset {
			f.at.Line += strings.Count(string(f.parser.Data()[f.offset:offset]), "\n")
			f.offset = offset
		}
		if len(key) > maxNesting {
			f.err = f.at.Errorf(strings.Join(key, "."), "nested past the limit of %d", maxNesting)
			break
		}
		if n := f.counts[strings.Join(key, ".")]; n > 0 {
			key = append(key, strconv.Itoa(n))
		}
		key = append(key, normalKey(string(part.Data)))
		f.written[key[len(key)-1]] = string(part.Data)
	}
	return key
}

// LTspice writes the subcircuit U1 as X§U1.
var plainKey = strings.NewReplacer("-", "_", "§", "")

func normalKey(part string) string { return plainKey.Replace(strings.ToLower(strings.TrimSpace(part))) }

// element starts the next table of a list. The first empties the base's list.
func (f *flattener) element(list []string) []string {
	name := strings.Join(list, ".")
	if f.counts[name]++; f.counts[name] == 1 {
		f.emit(Entry{Key: list, Value: Literal{IsList: true}})
	}
	key := append(slices.Clone(list), strconv.Itoa(f.counts[name]))
	f.emit(Entry{Key: key, IsTable: true})
	return key
}

func (f *flattener) Value(key []string, node *unstable.Node) {
	children := node.Children()
	switch {
	case f.err != nil:
	case node.Kind == unstable.InlineTable:
		f.emit(Entry{Key: key, IsTable: true})
		for children.Next() {
			f.Value(f.key(key, children.Node()), children.Node().Value())
		}
	case node.Kind == unstable.Array && node.Child() != nil && node.Child().Kind == unstable.InlineTable:
		for children.Next() {
			f.Value(f.element(key), children.Node())
		}
	default:
		f.emit(Entry{Key: key, Value: literalOf(node), From: int(node.Raw.Offset), To: int(node.Raw.Offset + node.Raw.Length)})
	}
}

func literalOf(node *unstable.Node) Literal {
	switch node.Kind {
	case unstable.Integer, unstable.Float:
		return Literal{Text: strings.ReplaceAll(string(node.Data), "_", "")}
	case unstable.Array:
		l := Literal{IsList: true}
		for items := node.Children(); items.Next(); {
			l.List = append(l.List, literalOf(items.Node()))
		}
		return l
	}
	return Literal{Text: strings.TrimSpace(string(node.Data))}
}

func (f *flattener) emit(e Entry) {
	e.At = f.at
	for _, part := range e.Key {
		e.Written = append(e.Written, cmp.Or(f.written[part], part))
	}
	if !e.IsTable {
		if line, twice := f.seen[e.Name()]; twice && f.err == nil {
			f.err = e.At.Errorf(e.Name(), "already set on line %d; keep one of the two", line)
		}
		f.seen[e.Name()] = e.At.Line
	}
	f.entries = append(f.entries, e)
}

// TakeVersion removes a file's version, and refuses one that is not this format's.
func TakeVersion(entries *[]Entry, format string) error {
	version, ok := Take(entries, "version")
	if !ok || version.Value.Text == fmt.Sprint(Version) {
		return nil
	}
	return version.At.Errorf("version", "%.20q is not %s that this tipring reads; write version = %d, or upgrade", version.Value.Text, format, Version)
}
