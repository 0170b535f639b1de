package keys

import (
	"slices"
	"strings"

	"github.com/tipring/tipring/internal/notation"
)

// Literal is a value as it was written. Its key's type decides what it means,
// so "5" and 5 are alike.
type Literal struct {
	Text   string
	List   []Literal
	IsList bool
}

// Items returns those of a list, or else the one value.
func (l Literal) Items() []Literal {
	if l.IsList {
		return l.List
	}
	return []Literal{l}
}

// Entry is one setting: of a value, or of a table's presence.
type Entry struct {
	Key     []string // lower case; an element of a list of tables is its number from 1
	Written []string // the same, as it was spelt
	Value   Literal
	IsTable bool
	At      Place
	// From and To bound the bytes of a value that is not a list. For a [table], To is in its heading.
	From, To int
}

// Name returns the dotted key.
func (e Entry) Name() string { return strings.Join(e.Key, ".") }

// BareM returns the warnings of [notation.BareM], with their place.
func (e Entry) BareM() (warnings []string) {
	for _, l := range append([]Literal{e.Value}, e.Value.List...) {
		for _, warning := range notation.BareM(e.Name(), l.Text) {
			warnings = append(warnings, e.At.Errorf(e.Name(), "%s", warning).Error())
		}
	}
	return warnings
}

// ParseSetting reads KEY=VALUE. A value that starts like a TOML string, list or
// table is one; any other is taken as it stands.
func ParseSetting(setting string, at Place) ([]Entry, error) {
	name, value, found := strings.Cut(setting, "=")
	if !found {
		return nil, at.Errorf(setting, "write KEY=VALUE, such as loop.length_km=3")
	}
	key, written := SplitKey(name), strings.Split(strings.TrimSpace(unbracketed.Replace(name)), ".")
	if value = strings.TrimSpace(value); value == "" || !strings.ContainsAny(value[:1], `"'[{`) {
		return []Entry{{Key: key, Written: written, Value: Literal{Text: value}, At: at}}, nil
	}
	entries, err := ParseTOML("value = "+value, at)
	if err != nil || slices.ContainsFunc(entries, func(e Entry) bool { return e.Key[0] != "value" }) {
		return nil, at.Errorf(name, "%.60q is not a TOML value; close its quotes and brackets", value)
	}
	for i := range entries {
		entries[i].Key, entries[i].At = slices.Concat(key, entries[i].Key[1:]), at
		entries[i].Written = slices.Concat(written, entries[i].Written[1:])
	}
	return entries, nil
}

var unbracketed = strings.NewReplacer("[", ".", "]", "")

// SplitKey takes loop.section[2].cable as well as loop.section.2.cable.
func SplitKey(name string) []string { return strings.Split(normalKey(unbracketed.Replace(name)), ".") }

// Take removes the entry with the given key.
func Take(entries *[]Entry, name string) (Entry, bool) {
	i := slices.IndexFunc(*entries, func(e Entry) bool { return e.Name() == name })
	if i < 0 {
		return Entry{}, false
	}
	e := (*entries)[i]
	*entries = slices.Delete(*entries, i, i+1)
	return e, true
}
