package keys

import (
	"fmt"
	"path/filepath"
)

// Place is where a setting was written.
type Place struct {
	File string // empty on the command line
	Line int
	Dir  string // that the setting's file names are relative to
	// Builtin says that it is a built-in's setting, and not the user's.
	Builtin bool
	// Layer grows from a base to what overrides it.
	Layer int
	Note  string // for the user, about a file that the value was read from
	Files *Files // that have been read for this family of settings
}

// Errorf makes an error that says where, and which key.
func (p Place) Errorf(key, format string, args ...any) error {
	where := "--set"
	if p.File != "" {
		where = fmt.Sprintf("%s:%d:", p.File, p.Line)
	}
	return fmt.Errorf("%s %.100s: %w", where, key, fmt.Errorf(format, args...))
}

// Resolve returns the path of a file that a setting in dir names.
func Resolve(dir, name string) string {
	if dir == "" || filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(dir, name)
}
