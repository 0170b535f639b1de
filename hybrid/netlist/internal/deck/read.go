package deck

import (
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/tipring/tipring/internal/textfile"
)

// The limits of a netlist with its includes.
const (
	MostBytes  = 10 << 20
	MostLevels = 16
	// leastBytes is what an include counts for, so that empty ones have a limit too.
	leastBytes = 1 << 10
)

// Deck is a netlist with all that it includes.
type Deck struct {
	Name    string
	Top     *Block
	Globals []string // nodes, in lower case
	Files   []string // that were included
	// Missing are the includes that were not found. Simulators name their own in
	// every netlist, so that is an error only if a definition is missing too.
	Missing []string
	// Options are the .options and .temp lines, whole.
	Options  []Card
	Dialect  Dialect
	Warnings []string
}

// source is a file, or one section of a library.
type source struct {
	file, section   string
	definitionsOnly bool
	dialect         Dialect
}

type reader struct {
	*Deck
	open      *Block
	branch    *Branch // of the innermost .if
	within    []source
	bytesLeft int
}

// Parse reads a netlist. Its includes are looked for beside name.
func Parse(name, text string) (*Deck, error) {
	r := reader{Deck: &Deck{Name: name, Top: newBlock(Card{}, nil)}, bytesLeft: MostBytes - len(text)}
	if r.bytesLeft < 0 {
		return nil, fmt.Errorf("%s: larger than the limit of %d MB", name, MostBytes>>20)
	}
	r.open, r.Dialect = r.Top, dialectOf(text, Ngspice)
	if _, err := r.read(source{file: name, dialect: r.Dialect}, text); err != nil {
		return nil, err
	}
	if r.open != r.Top {
		return nil, r.open.Head.Errorf("the subcircuit has no end; add .ends")
	}
	if r.branch != nil {
		return nil, r.branch.Errorf(".if has no end; add .endif")
	}
	return r.Deck, nil
}

// read also reports whether the wanted section was there.
func (r *reader) read(s source, text string) (found bool, err error) {
	top := len(r.within) == 0
	r.within = append(r.within, s)
	defer func() { r.within = r.within[:len(r.within)-1] }()
	all, warnings := cards(s.file, s.dialect, text, top)
	r.Warnings = append(r.Warnings, warnings...)
	sectioned := slices.ContainsFunc(all, func(c Card) bool { word, _ := c.keyword(); return word == ".endl" })
	var section string
	var control *Card
	for _, c := range all {
		word, rest := c.keyword()
		switch {
		case word == ".control":
			control = &c
		case word == ".endc":
			control = nil
		case control != nil: // commands, which nothing here ever runs
			if alters.MatchString(c.Text) {
				r.warn(c, "%.40q changes the circuit in a .control block, which is never run; write the value on its part's line", c.Text)
			}
		case word == ".end" && top:
			return found, nil
		case word == ".lib" && sectioned && len(strings.Fields(rest)) == 1 && !strings.Contains(rest, "."):
			section = strings.ToLower(rest)
			found = found || section == s.section
		case word == ".endl":
			section = ""
		case section != s.section:
		case word == ".lib", word == ".include", word == ".inc":
			err = r.include(c, rest, word == ".lib")
		default:
			err = r.add(c, s.definitionsOnly)
		}
		if err != nil {
			return false, err
		}
	}
	if control != nil {
		return false, control.Errorf(".control has no end; add .endc")
	}
	return found, nil
}

var (
	quotedName  = regexp.MustCompile(`^["']([^"']*)["']\s*(\S*)`)
	withSection = regexp.MustCompile(`^(.*\S)\s+([^\s./\\]+)$`)
	// simulatorsOwn are the files that LTspice and KiCad name by themselves.
	simulatorsOwn = regexp.MustCompile(`(?i)^(standard\.\w+|opamp\.sub|universalopamps?\w*\.(sub|lib)|simulation_spice\.sp)$`)
	alters        = regexp.MustCompile(`(?i)^(alter(mod|param)?\s|(set|options?)\s+(temp|tnom|scale)\b)`)
)

func (d *Deck) warn(c Card, format string, args ...any) {
	d.Warnings = append(d.Warnings, c.Errorf(format, args...).Error())
}

func (r *reader) include(c Card, name string, library bool) error {
	s := source{definitionsOnly: r.within[len(r.within)-1].definitionsOnly}
	if m := quotedName.FindStringSubmatch(name); m != nil {
		name, s.section = m[1], strings.ToLower(m[2])
	} else if m := withSection.FindStringSubmatch(name); m != nil && library {
		name, s.section = m[1], strings.ToLower(m[2])
	}
	s.definitionsOnly = s.definitionsOnly || library && s.section == ""
	name = strings.ReplaceAll(name, `\`, "/")
	var exists bool
	switch s.file, exists = find(filepath.Dir(c.File), name); {
	case !exists:
		if r.Missing = append(r.Missing, path.Base(name)); !simulatorsOwn.MatchString(path.Base(name)) {
			r.warn(c, "cannot find %.200q, so it is left out; if the circuit needs it, put it beside this file", name)
		}
		return nil
	case slices.ContainsFunc(r.within, func(outer source) bool { return outer.section == s.section && sameFile(outer.file, s.file) }):
		return c.Errorf("%s includes itself; remove this line", s.file)
	case len(r.within) > MostLevels:
		return c.Errorf("includes are nested past the limit of %d levels; join some of the files", MostLevels)
	}
	text, err := textfile.Read(s.file, MostBytes)
	if r.bytesLeft -= max(len(text), leastBytes); err == nil && r.bytesLeft < 0 {
		err = fmt.Errorf("with its includes the netlist is past the limit of %d MB; include only what it uses", MostBytes>>20)
	}
	if err != nil {
		return c.Errorf("%w", err)
	}
	if !slices.Contains(r.Files, s.file) {
		r.Files = append(r.Files, s.file)
	}
	s.dialect = dialectOf(text, c.Dialect)
	defer r.closeLibrary(r.open)
	found, err := r.read(s, text)
	if err == nil && !found && s.section != "" {
		return c.Errorf("%s has no section %.40s; name one that it opens with .lib", s.file, s.section)
	}
	return err
}

// find looks for a file as named, and then in dir by its last name in any case,
// since a netlist often comes from another machine.
func find(dir, name string) (file string, found bool) {
	isFile := func(file string) bool { info, err := os.Stat(file); return err == nil && info.Mode().IsRegular() }
	if file = filepath.FromSlash(name); !filepath.IsAbs(file) {
		file = filepath.Join(dir, file)
	}
	if isFile(file) {
		return file, true
	}
	for _, dir := range []string{filepath.Dir(file), dir} {
		entries, _ := os.ReadDir(dir)
		for _, entry := range entries {
			if file := filepath.Join(dir, entry.Name()); strings.EqualFold(entry.Name(), path.Base(name)) && isFile(file) {
				return file, true
			}
		}
	}
	return "", false
}

func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errors.Join(errFirst, errSecond) == nil && os.SameFile(first, second)
}
