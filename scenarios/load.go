package scenarios

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tipring/tipring/internal/suggest"
	"github.com/tipring/tipring/internal/textfile"
)

const (
	formatVersion = 1
	maxBytes      = 1 << 20
	maxBases      = 16
)

// read returns the settings of a built-in or of a file.
func (s *Scenario) read(name, dir string) ([]entry, error) {
	if text, ok := builtinText(name); ok {
		return parseTOML(text, place{file: strings.ToLower(name), line: 1})
	}
	path := resolve(dir, name)
	text, err := textfile.Read(path, maxBytes)
	if errors.Is(err, fs.ErrNotExist) && filepath.Ext(name) == "" {
		nearest := suggest.Nearest(name, Builtins())
		if _, err := os.Stat(path + ".toml"); err == nil {
			nearest = name + ".toml"
		}
		return nil, fmt.Errorf("%.80q is neither a file nor a built-in scenario; did you mean %q? tipring list shows them all",
			name, nearest)
	}
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(text) == "" {
		return nil, fmt.Errorf("%s: the file is empty; tipring show prints a scenario to start from", path)
	}
	s.files = append(s.files, path)
	return parseTOML(text, place{file: path, line: 1, dir: filepath.Dir(path)})
}

func resolve(dir, name string) string {
	if dir == "" || filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(dir, name)
}

// include applies a scenario's base and then its own keys. chain holds the
// base keys that led here.
func (s *Scenario) include(name, dir string, chain []entry) error {
	entries, err := s.read(name, dir)
	if err != nil {
		if len(chain) > 0 {
			last := chain[len(chain)-1]
			return last.at.errorf(last.name(), "%w", err)
		}
		return err
	}
	if err := takeVersion(&entries, "a format"); err != nil {
		return err
	}
	if base, ok := take(&entries, "base"); ok {
		err = s.includeBase(base, chain)
	} else if !strings.EqualFold(name, Default) {
		err = s.include(Default, "", nil)
	}
	if err != nil {
		return err
	}
	s.doc.Description = "" // a base's is about the base
	return s.apply(entries, chain)
}

func (s *Scenario) includeBase(base entry, chain []entry) error {
	switch {
	case base.value.text == "":
		return base.at.errorf(base.name(), `write the name of a built-in or of a file, such as base = "etsi"`)
	case slices.ContainsFunc(chain, func(e entry) bool { return e.at.file == base.at.file && e.at.line == base.at.line }):
		return base.at.errorf(base.name(), "%q leads back to this file; start from a built-in", base.value.text)
	case len(chain) == maxBases:
		return base.at.errorf(base.name(), "past the limit of %d levels of base; merge some of the files", maxBases)
	}
	return s.include(base.value.text, base.at.dir, append(slices.Clone(chain), base))
}

// take removes the entry with the given key.
func take(entries *[]entry, name string) (entry, bool) {
	i := slices.IndexFunc(*entries, func(e entry) bool { return e.name() == name })
	if i < 0 {
		return entry{}, false
	}
	e := (*entries)[i]
	*entries = slices.Delete(*entries, i, i+1)
	return e, true
}

// set applies one KEY=VALUE.
func (s *Scenario) set(setting string, at place) error {
	entries, err := parseSetting(setting, at)
	if err != nil {
		return err
	}
	return s.apply(entries, nil)
}

// apply carries out settings as one layer.
func (s *Scenario) apply(entries []entry, chain []entry) error {
	if base, ok := take(&entries, "far.base"); ok {
		if err := s.startFar(func(far *Scenario) error { return far.includeBase(base, chain) }); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(entries, func(e entry) bool { return e.key[0] == "far" }) {
		if err := s.ensureFar(); err != nil {
			return err
		}
	}
	s.layers++
	for _, e := range entries {
		if name := e.key[len(e.key)-1]; name == "base" || name == "version" {
			return e.at.errorf(e.name(), "%s belongs at the top of a scenario file, above the first [table]; move it there", name)
		}
		e.at.layer = s.layers
		f, err := find(s.root(), e.key)
		if err == nil {
			err = f.assign(e)
		}
		if err != nil {
			return e.at.errorf(e.name(), "%w", err)
		}
		if v, ok := f.Addr().Interface().(importer); ok {
			var path string
			if path, e.at.note = v.imported(); path != "" {
				s.files = append(s.files, path)
			}
		}
		s.origins[e.name()] = e.at
	}
	return nil
}

// takeVersion removes a file's version, and refuses one that is not this format's.
func takeVersion(entries *[]entry, format string) error {
	version, ok := take(entries, "version")
	if !ok || version.value.text == fmt.Sprint(formatVersion) {
		return nil
	}
	return version.at.errorf("version", "%.20q is not %s that this tipring reads; write version = %d, or upgrade", version.value.text, format, formatVersion)
}
