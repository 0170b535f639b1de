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

// Error is the fault of one key.
type Error struct {
	File string // empty for a setting
	Line int
	Key  string
	Err  error
}

func (e *Error) Error() string {
	if e.File == "" {
		return fmt.Sprintf("--set %.100s: %v", e.Key, e.Err)
	}
	return fmt.Sprintf("%s:%d: %.100s: %v", e.File, e.Line, e.Key, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// Errorf makes an [Error].
func (p Place) Errorf(key, format string, args ...any) error {
	return &Error{p.File, p.Line, key, fmt.Errorf(format, args...)}
}

// Resolve returns the path of a file that a setting in dir names.
func Resolve(dir, name string) string {
	if dir == "" || filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(dir, name)
}
