package scenarios

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/internal/textfile"
	"github.com/tipring/tipring/scenarios/internal/keys"
	"github.com/tipring/tipring/scenarios/internal/rewrite"
)

func isTOML(path string) bool { return strings.EqualFold(filepath.Ext(path), ".toml") }

// RewritesItself reports whether a path is the very file that [Scenario.Rewrite] starts from.
func (s *Scenario) RewritesItself(path string) bool {
	target, targetErr := os.Stat(path)
	source, sourceErr := os.Stat(s.source(path))
	return targetErr == nil && sourceErr == nil && os.SameFile(target, source)
}

// source returns the file that [Scenario.Rewrite] starts from for a path, or "" if that is built in.
func (s *Scenario) source(path string) string {
	switch k := s.doc.Port.Schematic; {
	case isTOML(path) && !netlist.IsSchematic(s.name) && slices.Contains(s.files, s.name):
		return s.name
	case !isTOML(path) && k != nil && !strings.HasPrefix(k.File.name, builtinPrefix):
		return k.File.name
	}
	return ""
}

// Rewrite returns what a file at path should hold to have some settings: the scenario's own file if
// path ends in .toml, and otherwise its netlist. Every other byte is as it was. Parts that were set
// outside that file are written too, so that it is the same circuit. It is checked by reading it again.
func (s *Scenario) Rewrite(path string, settings []string) ([]byte, error) {
	tuned, err := s.With(settings...)
	if err != nil {
		return nil, err
	}
	if isTOML(path) {
		return s.rewriteScenario(path, tuned, settings)
	}
	if s.doc.Port.Schematic == nil || !s.HasPort() {
		return nil, fmt.Errorf("%s has no netlist; name a file that ends in .toml, to write the scenario", s.name)
	}
	for _, setting := range settings {
		key, _, _ := strings.Cut(setting, "=")
		if !strings.HasPrefix(normalName(key), "port.part.") {
			return nil, fmt.Errorf("%s is no part of the netlist; name a file that ends in .toml, to write the scenario", key)
		}
		if at := s.origins[normalName(key)]; at.File != "" && !at.Builtin && s.RewritesItself(path) {
			return nil, at.Errorf(key, "this would hide the netlist's new value; remove it, or write the scenario")
		}
	}
	return s.rewriteNetlist(path, tuned)
}

func (s *Scenario) rewriteNetlist(path string, tuned *Scenario) ([]byte, error) {
	const mostBytes = 64 << 20
	k := tuned.doc.Port.Schematic
	original, err := textfile.NewOriginal([]byte(k.File.netlist.Text()))
	if source := s.source(path); source != "" {
		original, err = textfile.ReadOriginal(source, mostBytes)
	}
	if err != nil {
		return nil, err
	}
	var edits []textfile.Edit
	parts, before := k.circuit.Parts(), s.doc.Port.Schematic.circuit.Parts()
	for _, part := range parts {
		name := normalName(part.Name)
		if tuned.doc.Port.Parts[name] == nil {
			continue
		}
		edit, err := rewrite.Netlist(original.Text, part)
		if err != nil {
			return nil, fmt.Errorf("%s %w. Or name a file that ends in .toml, to write the scenario", part.Name, err)
		}
		if s.doc.Port.Parts[name] != nil || !slices.Contains(before, part) {
			edits = append(edits, edit)
		}
	}
	raw, text := original.With(edits)
	options := k.builtOf.options
	options.Values = nil
	var again *netlist.Circuit
	written, err := netlist.Parse(path, text)
	if err == nil {
		again, err = written.Circuit(options)
	}
	if err == nil && !slices.Equal(again.Parts(), parts) {
		err = errors.New("its parts would have other values")
	}
	if err != nil {
		return nil, fmt.Errorf("%s would not be the same circuit (%w); write it beside the netlist, or name a file that ends in .toml", path, err)
	}
	return raw, nil
}

func (s *Scenario) rewriteScenario(path string, tuned *Scenario, settings []string) (_ []byte, err error) {
	for _, key := range s.origins.Under("port.part") {
		given := func(setting string) bool { return strings.HasPrefix(normalName(setting), key+"=") }
		if value := s.doc.Port.Parts[strings.TrimPrefix(key, "port.part.")]; value != nil && s.origins[key].File == "" && !slices.ContainsFunc(settings, given) {
			settings = append(slices.Clip(settings), "port.part."+value.name+"="+value.text)
		}
	}
	original, err := s.originalTOML(path)
	if err != nil {
		return nil, err
	}
	edits, err := rewrite.TOML(original.Text, keys.Place{File: s.name, Line: 1}, settings)
	if err != nil {
		return nil, err
	}
	raw, text := original.With(edits)
	again := blank(path)
	entries, err := keys.ParseTOML(text, keys.Place{File: path, Line: 1, Dir: filepath.Dir(path)})
	if err == nil {
		err = again.includeEntries(path, entries, nil)
	}
	if err == nil {
		err = again.build()
	}
	for _, setting := range settings {
		key, _, _ := strings.Cut(setting, "=")
		want, _ := tuned.Value(key) // it has just been set
		if err == nil {
			if got, _ := again.Value(key); got != want {
				err = fmt.Errorf("%s would not be %s", key, want)
			}
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s would not be the same scenario (%w); write it beside the files that it names, or start from what tipring show prints", path, err)
	}
	return raw, nil
}

// originalTOML is the scenario's own file. A netlist or a built-in has none, and becomes the base
// of a new one, with what was set on top of it.
func (s *Scenario) originalTOML(path string) (*textfile.Original, error) {
	if source := s.source(path); source != "" {
		return textfile.ReadOriginal(source, keys.MaxBytes)
	}
	base := s.name
	if netlist.IsSchematic(base) {
		base = s.doc.Port.Schematic.File.name
		dir, _ := filepath.Abs(filepath.Dir(path))
		if relative, err := filepath.Rel(dir, base); err == nil {
			base = filepath.ToSlash(relative)
		}
	}
	text := fmt.Sprintf("version = %d\nbase = %s\n", keys.Version, keys.Quote(base))
	for _, key := range slices.Sorted(maps.Keys(s.origins)) {
		if v, err := keys.Find(s.copy().root(), keys.SplitKey(key)); err == nil && s.origins[key].File == "" && !strings.Contains(key, "port.part.") {
			if value, ok := v.AsValue(); ok && (key != "port.schematic.file" || !netlist.IsSchematic(s.name)) {
				text += key + " = " + value.TOML() + "\n"
			}
		}
	}
	return textfile.NewOriginal([]byte(text))
}
